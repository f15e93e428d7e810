#include "client/files/os/name_pattern.h"

#include <charconv>

#include "client/files/base/text.h"

namespace hingerot::files {

absl::StatusOr<NamePattern> NamePattern::Parse(std::string_view text) {
  constexpr size_t kMaxDigits = 20;
  NamePattern pattern;
  for (size_t i = 0; i < text.size(); ++i) {
    const size_t end = text[i] == '%' ? text.find_first_not_of("0123456789", i + 1) : text.size();
    if (end >= text.size() || text[end] != 'd') {
      (pattern.numbered_ ? pattern.after_ : pattern.before_) += text[i];
      if (text.substr(i).starts_with("%%")) ++i;
      continue;
    }
    if (pattern.numbered_) {
      return About(text, Invalid("a name takes one frame number; write %% for a percent sign"));
    }
    const std::errc error = std::from_chars(&text[i + 1], &text[end], pattern.digits_).ec;
    if (error == std::errc::result_out_of_range || pattern.digits_ > kMaxDigits) {
      return About(text, Invalid("a frame number has at most ", kMaxDigits, " digits"));
    }
    pattern.numbered_ = true;
    i = end;
  }
  if (!pattern.numbered_) pattern.before_ = text;
  return pattern;
}

std::string NamePattern::Name(uint64_t number) const {
  if (!numbered_) return before_;
  std::string digits = Cat(number);
  if (digits.size() < digits_) digits.insert(0, digits_ - digits.size(), '0');
  return before_ + digits + after_;
}

}  // namespace hingerot::files
