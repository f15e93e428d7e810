// What the program says on standard error.
#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace hingerot::cli {

// A wrong command line, for which the exit status is 2.
absl::Status UsageError(const std::string& message);
bool IsUsageError(const absl::Status& status);

// The server's complaint about a request field, as a UsageError that names the option behind it.
// Any other status is returned as it is. The program applies this to what a command returns.
absl::Status BlameOption(const absl::Status& status);

// The same failure, with "`subject`: " before its message.
absl::Status About(const std::string& subject, const absl::Status& status);

bool IsUtf8(std::string_view text);

// Writes as escapes whatever could break a line or steer a terminal, and bytes that are not UTF-8.
std::string Escape(std::string_view text);

// In quotes for a message, and shortened if long.
std::string Quote(std::string_view text);

// Each prints one escaped line, so that callers need not think about what the text holds.
void PrintError(const absl::Status& status);
void PrintNote(const std::string& note);
void PrintNotes(const std::string& path, const std::vector<std::string>& notes);

// A line that shows how far the work is and how long the rest will take. It draws only if
// standard error is a terminal, and erases itself when destroyed. For the main thread only.
class ProgressBar {
 public:
  // `total` is the amount of work, in `unit`s such as "frames"; 0 if unknown. With no unit, the
  // bar shows only a percentage.
  explicit ProgressBar(double total = 1, std::string unit = "");
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  // Cheap enough to call for each frame.
  void Update(double done) {
    if (visible_ && Clock::now() >= next_draw_) Draw(done);
  }

 private:
  using Clock = std::chrono::steady_clock;

  void Draw(double done);

  const double total_;
  const std::string unit_;
  const bool visible_;
  const Clock::time_point start_ = Clock::now();
  Clock::time_point next_draw_ = start_;
};

}  // namespace hingerot::cli
