#include "client/cli/terminal/json.h"

#include <charconv>
#include <cmath>
#include <cstdint>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "client/files/os/output_file.h"

namespace hingerot::cli::json {
namespace {

constexpr char kNull[] = "null";

// The server's decimal text, unless it is something else.
std::string Integer(const std::string& text) {
  const absl::string_view digits = absl::StripPrefix(text, "-");
  const bool valid = !digits.empty() && digits.find_first_not_of("0123456789") == digits.npos;
  return valid ? text : kNull;
}

}  // namespace

std::string Object(const Members& members) {
  std::vector<std::string> parts;
  for (const auto& [key, value] : members) parts.push_back(absl::StrCat(String(key), ":", value));
  return absl::StrCat("{", absl::StrJoin(parts, ","), "}");
}

std::string Array(const std::vector<std::string>& values) {
  return absl::StrCat("[", absl::StrJoin(values, ","), "]");
}

std::string String(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (static_cast<uint8_t>(c) < 0x20) {
      absl::StrAppendFormat(&quoted, "\\u%04x", c);
      continue;
    }
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + "\"";
}

std::string Bool(bool value) { return value ? "true" : "false"; }

std::string Number(double value) {
  if (!std::isfinite(value)) return kNull;
  char text[32];
  return {text, std::to_chars(text, text + sizeof text, value).ptr};
}

std::string Lattice(v1::Lattice lattice) {
  return String(lattice == v1::LATTICE_CORNER ? "corner" : "pixel");
}

std::string Triple(const v1::Hinge& hinge) {
  return absl::StrCat("[", hinge.p(), ",", hinge.q(), ",", hinge.k(), "]");
}

Members Interval(const v1::Interval& interval) {
  const v1::Pythagorean& angle = interval.pythagorean();
  const bool has_angle = interval.has_pythagorean();
  return {
      {"lower", Triple(interval.lower())},
      {"upper", Triple(interval.upper())},
      {"pythagorean",
       has_angle ? Array({Integer(angle.a()), Integer(angle.b()), Integer(angle.c())}) : kNull},
      {"on_hinge", Bool(interval.on_hinge())},
      {"includes_lower", Bool(interval.includes_lower())},
      {"includes_upper", Bool(interval.includes_upper())},
      {"degrees", Object({{"lower", Number(interval.lower().degrees())},
                          {"upper", Number(interval.upper().degrees())},
                          {"pythagorean", has_angle ? Number(angle.degrees()) : kNull}})},
  };
}

absl::Status Print(const Members& members) {
  return files::WriteBytes("-", Object(members) + "\n");
}

}  // namespace hingerot::cli::json
