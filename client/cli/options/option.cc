#include "client/cli/options/option.h"

#include <cmath>
#include <limits>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/cli/terminal/escape.h"
#include "core/support/utf8.h"

namespace hingerot::cli {
namespace {

bool ParseReal(absl::string_view text, double& value) {
  return absl::SimpleAtod(absl::StrReplaceAll(text, {{"\u2212", "-"}}), &value) &&
         std::isfinite(value);
}

template <typename T>
std::function<absl::Status(const std::string&)> StoreWhole(T least, T& target) {
  return [least, &target](const std::string& text) {
    if (absl::SimpleAtoi(text, &target) && target >= least) return absl::OkStatus();
    const bool too_large = text.size() > std::numeric_limits<T>::digits10 &&
                           text.find_first_not_of("0123456789") == std::string::npos;
    return Expected(
        too_large ? "a smaller number" : absl::StrCat("a whole number of at least ", least), text);
  };
}

}  // namespace

absl::Status Expected(const std::string& what, const std::string& text) {
  return absl::InvalidArgumentError(absl::StrCat("expected ", what, ", not ", Quote(text)));
}

Option Required(Option option) {
  option.required = true;
  return option;
}

Option Flag(std::string names, std::string help, bool& target) {
  return {std::move(names), "", std::move(help), [&target](const std::string& text) {
            return absl::SimpleAtob(text, &target) ? absl::OkStatus()
                                                   : Expected("true or false", text);
          }};
}

Option Text(std::string names, std::string value, std::string help, std::string& target) {
  return {std::move(names), std::move(value), std::move(help), [&target](const std::string& text) {
            target = text;
            return text.empty() ? absl::InvalidArgumentError("it is empty") : absl::OkStatus();
          }};
}

Option AngleText(std::string names, std::string help, std::string& target) {
  return {std::move(names), "A", std::move(help), [&target](const std::string& text) {
            target = text;
            // The server would read no text as 0, and could not read other bytes at all.
            return text.empty() || !support::IsUtf8(text)
                       ? Expected("an angle such as 30 or 22.5", text)
                       : absl::OkStatus();
          }};
}

Option Whole(std::string names, std::string value, std::string help, uint32_t least,
             uint32_t& target) {
  return {std::move(names), std::move(value), std::move(help), StoreWhole(least, target)};
}

Option Whole(std::string names, std::string value, std::string help, uint64_t least,
             uint64_t& target) {
  return {std::move(names), std::move(value), std::move(help), StoreWhole(least, target)};
}

Option Real(std::string names, std::string value, std::string help, double least, double most,
            double& target) {
  return {std::move(names), std::move(value), std::move(help),
          [least, most, &target](const std::string& text) {
            if (ParseReal(text, target) && target >= least && target <= most) {
              return absl::OkStatus();
            }
            return Expected(absl::StrCat("a number from ", least, " to ", most), text);
          }};
}

Option CenterOption(std::string names, std::string help, std::optional<v1::Center>& target) {
  return {std::move(names), "COLUMN,ROW", std::move(help), [&target](const std::string& text) {
            const std::vector<absl::string_view> parts = absl::StrSplit(text, ',');
            double column = 0;
            double row = 0;
            if (parts.size() != 2 || !ParseReal(parts[0], column) || !ParseReal(parts[1], row)) {
              return Expected("COLUMN,ROW, such as 10,20 or 10.5,20.5", text);
            }
            target.emplace().set_column(column);
            target->set_row(row);
            return absl::OkStatus();
          }};
}

Option SizeOption(std::string names, std::string help, std::optional<v1::Size>& target) {
  return {std::move(names), "WxH", std::move(help), [&target](const std::string& text) {
            const std::vector<std::string> parts =
                absl::StrSplit(absl::StrReplaceAll(text, {{"\u00d7", "x"}}), absl::ByAnyChar("xX"));
            uint32_t width = 0;
            uint32_t height = 0;
            if (parts.size() != 2 || !absl::SimpleAtoi(parts[0], &width) ||
                !absl::SimpleAtoi(parts[1], &height)) {
              return Expected("WIDTHxHEIGHT, such as 640x480", text);
            }
            target.emplace().set_width(width);
            target->set_height(height);
            return absl::OkStatus();
          }};
}

Option OneOf(std::string names, std::string help, std::vector<std::string> words,
             std::function<void(size_t)> store) {
  std::string value = absl::StrJoin(words, "|");
  return {std::move(names), std::move(value), std::move(help),
          [words = std::move(words), store = std::move(store)](const std::string& text) {
            for (size_t i = 0; i < words.size(); ++i) {
              if (!absl::EqualsIgnoreCase(text, words[i])) continue;
              store(i);
              return absl::OkStatus();
            }
            return Expected(absl::StrJoin(words, " or "), text);
          }};
}

Option RadiusOption(uint32_t& target) {
  return Whole("--radius", "M", "The radius of the disk, in pixels", 1, target);
}

Option LatticeOption(v1::Lattice& target) {
  return Choice<v1::Lattice>("--lattice", "What the center is (default: pixel)",
                             {{"pixel", v1::LATTICE_PIXEL}, {"corner", v1::LATTICE_CORNER}},
                             target);
}

Option CompressOption(bool& target) {
  return Flag("--compress", "Have the server compress its answer, for slow links", target);
}

Option RangeOptions::FromOption() {
  return AngleText("--from", "The first angle (default: 0)", from);
}

Option RangeOptions::ToOption() {
  return AngleText("--to", "The end, left out; below --from runs clockwise (default: a full turn)",
                   to);
}

}  // namespace hingerot::cli
