#include "client/files/tags/markup.h"

#include "absl/strings/ascii.h"
#include "client/files/base/text.h"

namespace hingerot::files {
namespace {

constexpr size_t kNone = std::string_view::npos;

}  // namespace

std::optional<std::string_view> FindValue(std::string_view xml, std::string_view name) {
  for (size_t at = 0; (at = xml.find(name, at + 1)) != kNone;) {
    size_t start = xml.find_first_not_of(" \t\r\n", at + name.size());
    if (start == kNone) break;
    char closer = '<';
    if (absl::ascii_isspace(xml[at - 1]) && xml[start] == '=') {
      start = xml.find_first_of("\"'", start);
      if (start == kNone) break;
      closer = xml[start];
    } else if (xml[at - 1] != '<' || xml[start] != '>') {
      continue;
    }
    const size_t end = xml.find(closer, ++start);
    if (end == kNone) break;
    return xml.substr(start, end - start);
  }
  return std::nullopt;
}

void SetValue(std::string& xml, std::string_view name, std::string_view value) {
  if (const auto old = FindValue(xml, name))
    xml.replace(old->data() - xml.data(), old->size(), value);
}

bool RemoveElement(std::string& xml, std::string_view name) {
  const std::string closer = Cat("</", name, ">");
  const size_t start = xml.find(Cat("<", name));
  const size_t end = xml.find(closer, start);
  if (end != kNone) xml.erase(start, end + closer.size() - start);
  return end != kNone;
}

}  // namespace hingerot::files
