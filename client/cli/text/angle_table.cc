#include "client/cli/text/angle_table.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/cli/terminal/escape.h"
#include "client/cli/text/saved_text.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {
namespace {

constexpr size_t kNone = std::string::npos;

struct Row {
  size_t line = 1;
  std::vector<std::string> cells;  // The last is not empty.

  std::string at(size_t column) const { return column < cells.size() ? cells[column] : ""; }
};

template <typename... Pieces>
absl::Status Refuse(const Row& row, const Pieces&... pieces) {
  return absl::InvalidArgumentError(absl::StrCat("line ", row.line, ": ", pieces...));
}

std::string Tidy(const std::string& text) {
  return std::string(absl::StripAsciiWhitespace(
      absl::StrReplaceAll(text, {{"\u00A0", " "}, {"\u202F", " "}, {"\u2212", "-"}})));
}

bool IsTriple(const std::string& text) {
  return std::ranges::any_of(std::array{"pyth:", "hinge:", "corner:"}, [&](const char* form) {
    return absl::StartsWithIgnoreCase(Tidy(text), form);
  });
}

// Whether it may be meant as an angle. Dates and times are not.
bool LooksNumeric(const std::string& cell) {
  const std::string text = absl::StrReplaceAll(cell, {{"\u2013", "-"}});
  const size_t first = text.find_first_not_of("+-., ");
  if (first == kNone || !absl::ascii_isdigit(text[first])) return IsTriple(text);
  const auto repeats = [&](char c) { return text.find(c, first) != text.rfind(c); };
  return text.find(':') == kNone && !repeats('/') && !repeats('.') &&
         std::count(text.begin() + static_cast<ptrdiff_t>(first), text.end(), '-') < 2;
}

// As in RFC 4180. The commas of a triple need no quotes, and runs of spaces are one separator.
std::vector<Row> Split(const std::string& text, char separator) {
  std::vector<Row> rows(1);
  std::string cell;
  bool quoted = false;
  for (size_t at = 0, line = 1; at <= text.size(); ++at) {
    const char c = at < text.size() ? text[at] : '\n';
    line += c == '\n' ? 1 : 0;
    if (c == '"' && (quoted || cell.find_first_not_of(' ') == kNone)) {
      if (quoted && text[at + 1] == '"') {
        cell += text[++at];
      } else {
        quoted = !quoted;
      }
    } else if ((quoted && at < text.size()) || (c != separator && c != '\n') ||
               (c == ',' && std::ranges::count(cell, ',') < 2 && IsTriple(cell))) {
      cell += c;
    } else {
      std::vector<std::string>& cells = rows.back().cells;
      if (separator != ' ' || !cell.empty()) cells.push_back(Tidy(std::exchange(cell, "")));
      if (c != '\n') continue;
      while (!cells.empty() && cells.back().empty()) cells.pop_back();
      if (cells.empty()) rows.pop_back();
      rows.push_back({line, {}});
    }
  }
  rows.pop_back();
  return rows;
}

// Finds the paths that a cell may mean.
class Names {
 public:
  struct Match {
    const std::set<size_t>* paths = nullptr;
    bool has_extension = false;
  };

  explicit Names(const std::vector<std::string>& paths) {
    const size_t shared = SharedFolder(paths).size();
    for (size_t i = 0; i < paths.size(); ++i) {
      const std::string path = Normal(paths[i]);
      whole_[path].insert(i);
      relative_[path.substr(shared)].insert(i);
      for (const std::string& end : Ends(path)) {
        const std::string folded = absl::AsciiStrToLower(end);
        ends_[end].insert(i);
        folded_[folded].insert(i);
        stems_[std::filesystem::path(folded).replace_extension()].insert(i);
      }
    }
  }

  Match Find(const std::string& cell) const {
    const std::string name = Normal(cell);
    const std::string folded = absl::AsciiStrToLower(name);
    for (const auto& [index, key] :
         {std::pair(&whole_, &name), std::pair(&relative_, &name), std::pair(&ends_, &name),
          std::pair(&folded_, &folded), std::pair(&stems_, &folded)}) {
      const auto found = index->find(*key);
      if (found != index->end()) return {&found->second, index != &stems_};
    }
    // A path from another folder or machine ends with the whole of ours.
    for (const std::string& end : Ends(name)) {
      if (const auto found = whole_.find(end); found != whole_.end()) return {&found->second, true};
    }
    return {};
  }

 private:
  using Index = std::map<std::string, std::set<size_t>>;

  static std::string Normal(const std::string& path) {
    const std::string slashed = absl::StrReplaceAll(Tidy(path), {{"\\", "/"}});
    return std::filesystem::path(JoinAccents(slashed)).lexically_normal();
  }

  // With its last slash.
  static std::string SharedFolder(const std::vector<std::string>& paths) {
    std::string shared = paths.empty() ? "" : Normal(paths[0]);
    for (const std::string& path : paths) {
      shared.erase(std::ranges::mismatch(shared, Normal(path)).in1, shared.end());
    }
    return shared.substr(0, shared.rfind('/') + 1);
  }

  // The longest first.
  static std::vector<std::string> Ends(const std::string& path) {
    constexpr size_t kLongestPath = 4096;
    if (path.size() > kLongestPath) return {};
    std::vector<std::string> ends = {path};
    for (size_t at = 0; (at = path.find('/', at)) != kNone;) ends.push_back(path.substr(++at));
    return ends;
  }

  Index whole_;
  Index relative_;  // To the folder that holds them all.
  Index ends_;
  Index folded_;
  Index stems_;
};

// 2 for a header that is "angle" itself, 1 for another that tells of angles, and otherwise 0.
int AngleRank(const std::string& header) {
  const std::string name = absl::AsciiStrToLower(header);
  if (name == "angle") return 2;
  for (const char* word : {"angle", "degree", "deg", "rotation", "skew", "\u00B0"}) {
    const size_t at = name.find(word);
    if (at != kNone && (at == 0 || !absl::ascii_isalpha(name[at - 1]))) return 1;
  }
  return 0;
}

// The rows under one separator, with the column that names the most paths.
struct Sheet {
  std::vector<Row> rows;
  size_t name_column = 0;
  size_t score = 0;
};

Sheet Read(const std::string& text, char separator, const Names& names) {
  Sheet sheet = {Split(text, separator)};
  std::map<size_t, std::set<size_t>> named;
  std::map<size_t, size_t> scores;
  std::set<size_t> angle_columns;
  for (const Row& row : sheet.rows) {
    for (size_t column = 0; column < row.cells.size() && row.cells.size() > 1; ++column) {
      const Names::Match match = names.Find(row.cells[column]);
      if (match.paths == nullptr) {
        if (AngleRank(row.cells[column]) == 2) angle_columns.insert(column);
      } else if (named[column].insert(*match.paths->begin()).second) {
        // Numbers in other columns may be the names of files without their extensions.
        scores[column] += match.has_extension ? text.size() : !angle_columns.contains(column);
      }
    }
  }
  for (const auto& [column, score] : scores) {
    if (score <= sheet.score) continue;
    sheet.name_column = column;
    sheet.score = score;
  }
  return sheet;
}

// The last row before `first` that could name columns. Empty if there is none.
Row FindHeader(const Sheet& sheet, size_t first) {
  for (size_t i = first; i-- > 0;) {
    const std::vector<std::string>& cells = sheet.rows[i].cells;
    if (cells.size() > 1 && std::ranges::none_of(cells, LooksNumeric)) return sheet.rows[i];
  }
  return {0, {}};
}

absl::StatusOr<size_t> FindAngleColumn(const Sheet& sheet, const Row& header,
                                       const std::vector<const Row*>& named) {
  std::map<int, std::set<size_t>> ranked;
  for (size_t column = 0; column < header.cells.size(); ++column) {
    const int rank = AngleRank(header.cells[column]);
    if (rank > 0 && column != sheet.name_column) ranked[rank].insert(column);
  }
  for (const Row* row : named) {
    for (size_t column = 0; column < row->cells.size(); ++column) {
      // A data frame saves its row numbers in a first column with no name.
      const bool is_index = column == 0 && !header.cells.empty() && header.cells[0].empty();
      if (column != sheet.name_column && !is_index && LooksNumeric(row->cells[column])) {
        ranked[0].insert(column);
      }
    }
  }
  if (ranked.empty()) return Refuse(*named[0], "no column holds an angle");
  const std::set<size_t>& best = ranked.rbegin()->second;
  if (best.size() > 1) {
    return Refuse(*named[0], "columns ", *best.begin() + 1, " and ", *best.rbegin() + 1,
                  " could both hold the angle; name one of them angle in a header, and put a "
                  "decimal comma in quotes");
  }
  const std::string name = absl::AsciiStrToLower(header.at(*best.begin()));
  const size_t at = name.find("rad");
  if (at != kNone && (at == 0 || !absl::ascii_isalpha(name[at - 1]))) {
    return Refuse(header, Quote(header.at(*best.begin())), " seems to hold radians; give degrees");
  }
  return *best.begin();
}

}  // namespace

absl::StatusOr<AngleTable> ParseAngleTable(std::string_view bytes,
                                           const std::vector<std::string>& paths) {
  HINGEROT_ASSIGN_OR_RETURN(const std::string text, DecodeSavedText(bytes));
  const Names names(paths);
  Sheet sheet;
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    if (Sheet trial = Read(text, separator, names); trial.score > sheet.score) {
      sheet = std::move(trial);
    }
  }

  const auto meant = [&](const Row& row) {
    const Names::Match match = names.Find(row.at(sheet.name_column));
    // The header image,angle does not name image.png.
    const bool is_header = !match.has_extension && std::ranges::any_of(row.cells, AngleRank) &&
                           std::ranges::none_of(row.cells, LooksNumeric);
    return is_header ? nullptr : match.paths;
  };
  std::vector<const Row*> named;
  for (const Row& row : sheet.rows) {
    if (meant(row) != nullptr) named.push_back(&row);
  }
  if (named.empty()) {
    return absl::InvalidArgumentError(
        "no row names an input; expected rows of a file and its angle, such as a.png,30");
  }
  const Row header = FindHeader(sheet, named[0] - sheet.rows.data());
  HINGEROT_ASSIGN_OR_RETURN(const size_t column, FindAngleColumn(sheet, header, named));

  AngleTable table = {std::vector<std::optional<AngleTable::Entry>>(paths.size()), {}};
  for (const Row& row : sheet.rows) {
    const std::string name = row.at(sheet.name_column);
    const std::string angle = row.at(column);
    const std::set<size_t>* found = meant(row);
    if (found == nullptr) {
      if (row.line > header.line && !name.empty() && LooksNumeric(angle)) {
        table.strangers.push_back({name, row.line});
      }
      continue;
    }
    if (found->size() > 1) {
      return Refuse(row, Quote(name), " could be ", Quote(paths[*found->begin()]), " or ",
                    Quote(paths[*found->rbegin()]), "; give more of its path");
    }
    if (!header.cells.empty() && row.cells.size() > header.cells.size() &&
        LooksNumeric(row.at(column + 1))) {
      return Refuse(row, "it has more cells than the header; put a decimal comma in quotes");
    }
    if (angle.empty()) continue;
    std::optional<AngleTable::Entry>& entry = table.angles[*found->begin()];
    if (entry && entry->text != angle) {
      return Refuse(row, Quote(name), " has another angle on line ", entry->line);
    }
    entry = {angle, row.line};
  }
  return table;
}

}  // namespace hingerot::cli
