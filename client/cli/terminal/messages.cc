#include "client/cli/terminal/messages.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "absl/strings/cord.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"

namespace hingerot::cli {
namespace {

constexpr char kUsagePayload[] = "hingerot.cli.usage";
constexpr char kEraseLine[] = "\r\x1b[K";

bool bar_on_screen = false;

struct Character {
  size_t bytes = 0;  // 0 if the text does not start with a character of UTF-8.
  uint32_t code = 0;
};

Character FirstCharacter(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return {1, lead};
  const size_t bytes = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC0 || lead > 0xF4 || text.size() < bytes) return {};
  uint32_t code = lead & (0x7F >> bytes);
  for (size_t i = 1; i < bytes; ++i) {
    if ((text[i] & 0xC0) != 0x80) return {};
    code = code << 6 | (text[i] & 0x3F);
  }
  constexpr uint32_t kLeast[] = {0, 0, 0x80, 0x800, 0x10000};
  if (code < kLeast[bytes] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return {};
  return {bytes, code};
}

// Controls, line and paragraph separators, and the marks that reorder text.
bool IsUnsafe(uint32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

void EraseBar() {
  if (std::exchange(bar_on_screen, false)) std::fputs(kEraseLine, stderr);
}

void PrintLine(const std::string& text) {
  EraseBar();
  std::fputs(("hingerot: " + Escape(text) + "\n").c_str(), stderr);
}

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

absl::Status UsageError(const std::string& message) {
  absl::Status status = absl::InvalidArgumentError(message);
  status.SetPayload(kUsagePayload, absl::Cord());
  return status;
}

bool IsUsageError(const absl::Status& status) {
  return status.GetPayload(kUsagePayload).has_value();
}

absl::Status BlameOption(const absl::Status& status) {
  constexpr std::pair<const char*, const char*> kOptions[] = {
      {"angle:", "--angle:"},
      {"from_angle:", "--from:"},
      {"to_angle:", "--to:"},
      {"step:", "--step:"},
      {"frames:", "--frames:"},
      {"center:", "--center:"},
      {"radius:", "--radius:"},
      {"fill:", "--fill:"},
      {"fixed_center:", "--fixed-center:"},
      {"turned_center:", "--turned-center:"},
  };
  if (!absl::IsInvalidArgument(status) && !absl::IsOutOfRange(status)) return status;
  absl::string_view message = status.message();
  if (absl::StartsWith(message, "the range of angles")) return UsageError(std::string(message));
  for (const auto& [field, option] : kOptions) {
    if (absl::ConsumePrefix(&message, field)) return UsageError(absl::StrCat(option, message));
  }
  return status;
}

absl::Status About(const std::string& subject, const absl::Status& status) {
  if (status.ok()) return status;
  absl::Status longer(status.code(), absl::StrCat(subject, ": ", status.message()));
  status.ForEachPayload(
      [&](absl::string_view key, const absl::Cord& payload) { longer.SetPayload(key, payload); });
  return longer;
}

bool IsUtf8(std::string_view text) {
  while (!text.empty()) {
    const size_t bytes = FirstCharacter(text).bytes;
    if (bytes == 0) return false;
    text.remove_prefix(bytes);
  }
  return true;
}

std::string Escape(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    const Character first = FirstCharacter(text);
    if (first.bytes > 0 && !IsUnsafe(first.code)) {
      escaped += text.substr(0, first.bytes);
    } else if (first.bytes > 1) {
      absl::StrAppendFormat(&escaped, "\\u%04x", first.code);
    } else if (first.code == '\n') {
      escaped += "\\n";
    } else {
      absl::StrAppendFormat(&escaped, "\\x%02x", static_cast<uint8_t>(text[0]));
    }
    text.remove_prefix(std::max<size_t>(first.bytes, 1));
  }
  return escaped;
}

std::string Quote(std::string_view text) {
  constexpr size_t kMostBytes = 60;
  return "\"" + Escape(text.substr(0, kMostBytes)) + (text.size() > kMostBytes ? "...\"" : "\"");
}

void PrintError(const absl::Status& status) {
  PrintLine(status.message().empty() ? absl::StatusCodeToString(status.code())
                                     : std::string(status.message()));
}

void PrintNote(const std::string& note) { PrintLine("note: " + note); }

void PrintNotes(const std::string& path, const std::vector<std::string>& notes) {
  for (const std::string& note : notes) {
    PrintNote(absl::StrCat(path == "-" ? "standard output" : path, ": ", note));
  }
}

ProgressBar::ProgressBar(double total, std::string unit)
    : total_(total), unit_(std::move(unit)), visible_(CanDrawBar()) {
  Update(0);
}

ProgressBar::~ProgressBar() { EraseBar(); }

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
