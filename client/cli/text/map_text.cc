#include "client/cli/text/map_text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/escape.h"
#include "client/cli/text/saved_text.h"

namespace hingerot::cli {
namespace {

using Text = absl::string_view;
using Fields = std::vector<Text>;

constexpr size_t kNone = Text::npos;
// Far past any radius that a server takes, so that the server's own limit is the one reported.
constexpr double kLargest = 1e9;

// With what word processors and spreadsheets put in place of plain characters put back.
std::string Plain(const std::string& text) {
  return absl::StrReplaceAll(
      text, {{"\u00A0", " "}, {"\u202F", " "}, {"\u2212", "-"}, {"\u2013", "-"}, {"\"", ""}});
}

// The strongest separator present parts the line, so that a decimal comma stays in its field.
void Split(Text line, Fields& fields) {
  fields.clear();
  char separator = ' ';
  for (const char candidate : {',', '|', '\t', ';'}) {
    if (line.find(candidate) != kNone) separator = candidate;
  }
  for (size_t start = 0; start <= line.size();) {
    const size_t end = std::min(line.find(separator, start), line.size());
    const Text field = absl::StripAsciiWhitespace(line.substr(start, end - start));
    if (!field.empty() || separator != ' ') fields.push_back(field);
    start = end + 1;
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
}

// For a line typed with a mixture of separators, such as "1,2 3,4". One that a spreadsheet saved
// keeps its commas, which may be decimal.
void SplitOnAny(Text line, Fields& fields) {
  const char* const separators = line.find_first_of(";\t") == kNone ? " ,|" : " \t;|";
  fields.clear();
  for (size_t start = 0; (start = line.find_first_not_of(separators, start)) != kNone;) {
    fields.push_back(line.substr(start, line.find_first_of(separators, start) - start));
    start += fields.back().size();
  }
}

bool LooksNumeric(Text field) {
  const size_t first = field.find_first_not_of("+-.([");
  return first != kNone && absl::ascii_isdigit(field[first]);
}

absl::StatusOr<int32_t> ParseNumber(Text field) {
  int32_t whole = 0;
  const auto [end, error] = std::from_chars(field.begin(), field.end(), whole);
  if (error == std::errc() && end == field.end()) return whole;
  const auto refuse = [&](const char* why) {
    return absl::InvalidArgumentError(Quote({field.data(), field.size()}) + why);
  };
  const std::string text = absl::StrReplaceAll(field, {{",", "."}});
  double value = 0;
  if (!LooksNumeric(text) || !absl::SimpleAtod(text, &value)) return refuse(" is not a number");
  if (text.size() >= 4 && text[text.size() - 4] == '.' && std::abs(value) >= 1) {
    return refuse(" could have decimals or thousands; write plain whole numbers");
  }
  if (std::abs(value) > kLargest) return refuse(" is too large");
  if (value != std::floor(value)) {
    return refuse(" is not a whole number; on the corner lattice, write n for n + 1/2");
  }
  return static_cast<int32_t>(value);
}

class MapReader {
 public:
  absl::Status ReadLine(Text line) {
    line = line.substr(0, line.find('#'));
    Split(line, fields_);
    if (fields_.empty() || ReadHeader()) return absl::OkStatus();
    // Without a header to number the columns, empty ones mean nothing.
    if (!columns_) std::erase(fields_, Text());
    if (fields_.size() < 4) SplitOnAny(line, fields_);
    if (fields_.empty() || (pairs_.empty() && IsTitle())) return absl::OkStatus();
    return ReadPair();
  }

  std::string Take() { return std::move(pairs_); }

 private:
  // Whether the line names all four columns.
  bool ReadHeader() {
    constexpr const char* kNames[] = {"p", "q", "x", "y"};
    std::array<size_t, 4> columns{};
    for (size_t i = 0; i < columns.size(); ++i) {
      const auto named = std::find_if(fields_.begin(), fields_.end(), [&](Text field) {
        return absl::EqualsIgnoreCase(field, kNames[i]);
      });
      if (named == fields_.end()) return false;
      columns[i] = named - fields_.begin();
    }
    columns_ = columns;
    named_columns_ = fields_.size();
    return true;
  }

  // A pair with a slip in it still starts with a number, or has several, and must be refused.
  bool IsTitle() const {
    const auto numbers = std::count_if(fields_.begin(), fields_.end(), LooksNumeric);
    return numbers == 0 || (!LooksNumeric(fields_[0]) && (numbers < 3 || fields_.size() > 5));
  }

  absl::Status ReadPair() {
    const auto columns = columns_.value_or(std::array<size_t, 4>{0, 1, 2, 3});
    if (fields_.size() > named_columns_ ||
        fields_.size() <= *std::max_element(columns.begin(), columns.end())) {
      return absl::InvalidArgumentError(absl::StrCat(
          "expected ", named_columns_, " values (p q x y), but found ", fields_.size()));
    }
    for (const size_t column : columns) {
      const absl::StatusOr<int32_t> number = ParseNumber(fields_[column]);
      if (!number.ok()) return number.status();
      pairs_.append(reinterpret_cast<const char*>(&*number), sizeof(int32_t));
    }
    return absl::OkStatus();
  }

  Fields fields_;
  std::optional<std::array<size_t, 4>> columns_;  // Of p, q, x and y, if a header named them.
  size_t named_columns_ = 4;
  std::string pairs_;
};

}  // namespace

absl::StatusOr<std::string> ParseMapText(std::string_view bytes) {
  const absl::StatusOr<std::string> saved = DecodeSavedText(bytes);
  if (!saved.ok()) return saved.status();
  const std::string text = Plain(*saved);
  MapReader reader;
  size_t number = 1;
  for (size_t start = 0; start < text.size(); ++number) {
    const size_t end = std::min(text.find('\n', start), text.size());
    const absl::Status status = reader.ReadLine(Text(text).substr(start, end - start));
    if (!status.ok()) return About(absl::StrCat("line ", number), status);
    start = end + 1;
  }
  std::string pairs = reader.Take();
  if (pairs.empty()) return absl::InvalidArgumentError("it has no line of four numbers, p q x y");
  return pairs;
}

}  // namespace hingerot::cli
