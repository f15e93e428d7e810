// Lines of numbers for `hinges` and `map`, which print millions of them.
#pragma once

#include <charconv>
#include <cstdint>
#include <string_view>

namespace hingerot::cli {

// Holds up to four numbers.
class NumberLine {
 public:
  explicit NumberLine(char separator = ' ') : separator_(separator) {}

  NumberLine& Add(int32_t value) { return Close(std::to_chars(Start(), Limit(), value)); }

  NumberLine& AddDegrees(double value) {
    return Close(std::to_chars(Start(), Limit(), value, std::chars_format::fixed, kDecimals));
  }

  // The line with its newline. Needs at least one number.
  std::string_view Finish() {
    text_[size_ - 1] = '\n';
    return {text_, size_};
  }

 private:
  static constexpr int kDecimals = 12;
  static constexpr size_t kNumberBytes = 24;

  char* Start() { return text_ + size_; }
  char* Limit() { return Start() + kNumberBytes - 1; }

  NumberLine& Close(std::to_chars_result result) {
    if (result.ec == std::errc()) size_ = result.ptr - text_;
    text_[size_++] = separator_;
    return *this;
  }

  const char separator_;
  char text_[4 * kNumberBytes];
  size_t size_ = 0;
};

}  // namespace hingerot::cli
