#pragma once

#include <chrono>
#include <string>

namespace hingerot::cli {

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

  // Clears the line of whichever bar is on it, until that bar's next Update.
  static void Erase();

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
