#include "client/cli/terminal/progress_bar.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace hingerot::cli {
namespace {

constexpr char kEraseLine[] = "\r\x1b[K";

bool bar_on_screen = false;

bool CanDrawBar() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 && (terminal == nullptr || terminal != std::string("dumb"));
}

int TerminalColumns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string ClockText(double seconds) {
  const auto whole = static_cast<int64_t>(std::min(seconds, 1e9)) + 1;
  if (whole < 3600) return absl::StrFormat("%d:%02d", whole / 60, whole % 60);
  return absl::StrFormat("%d:%02d:%02d", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace

ProgressBar::ProgressBar(double total, std::string unit)
    : total_(total), unit_(std::move(unit)), visible_(CanDrawBar()) {
  Update(0);
}

ProgressBar::~ProgressBar() { Erase(); }

void ProgressBar::Erase() {
  if (std::exchange(bar_on_screen, false)) std::fputs(kEraseLine, stderr);
}

void ProgressBar::Draw(double done) {
  const Clock::time_point now = Clock::now();
  next_draw_ = now + std::chrono::milliseconds(100);
  std::string line;
  if (total_ > 0) {
    constexpr int kWidth = 24;
    const double part = std::clamp(done / total_, 0.0, 1.0);
    const auto filled = static_cast<int>(part * kWidth);
    const double elapsed = std::chrono::duration<double>(now - start_).count();
    line = absl::StrFormat("[%s%s] %3d%%  %s left  ", std::string(filled, '#'),
                           std::string(kWidth - filled, '.'), static_cast<int>(part * 100),
                           part > 0 ? ClockText(elapsed * (1 - part) / part) : "-:--");
  }
  if (!unit_.empty()) {
    absl::StrAppendFormat(&line, "%.0f", done);
    if (total_ > 0) absl::StrAppendFormat(&line, "/%.0f", std::max(total_, done));
    absl::StrAppend(&line, " ", unit_);
  }
  // A line that wrapped could not be erased.
  line = line.substr(0, TerminalColumns() - 1);
  std::fputs((kEraseLine + line).c_str(), stderr);
  bar_on_screen = true;
}

}  // namespace hingerot::cli
