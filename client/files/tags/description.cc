#include "client/files/tags/description.h"

#include <algorithm>
#include <charconv>
#include <map>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/files/base/text.h"
#include "client/files/tags/markup.h"

namespace hingerot::files {
namespace {

constexpr size_t kNone = std::string_view::npos;
constexpr char kUnturnedNote[] =
    "the regions and positions in the stack's description are not turned";

// 0 if the text does not start with one.
template <typename Number = uint64_t>
Number NumberAt(std::string_view text) {
  Number number = 0;
  text = Trim(text);
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

// The numbers of tifffile's {"shape": [4, 6, 10]}, or of its older shape=(4, 6, 10).
std::string_view ShapeText(std::string_view description) {
  const size_t key = description.starts_with("shape=") ? 0 : description.find("\"shape\":");
  const size_t start = description.find_first_of("[(", key);
  const size_t end = description.find_first_of("])", start);
  return end == kNone ? "" : description.substr(start + 1, end - start - 1);
}

std::vector<uint64_t> Shape(std::string_view description) {
  std::vector<uint64_t> shape;
  for (const auto part : absl::StrSplit(std::string(ShapeText(description)), ',')) {
    shape.push_back(NumberAt({part.data(), part.size()}));
  }
  return shape;
}

// Whether it says no more than the pages do: their number, their size and their colors.
bool IsBareShape(std::string_view description) {
  const std::vector<uint64_t> shape = Shape(description);
  return std::ranges::count(description, ':') <= 1 && shape.size() <= (shape.back() <= 4 ? 4U : 3U);
}

std::string TurnShape(std::string_view description, const Origin& origin,
                      const PictureInfo& turned) {
  std::vector<uint64_t> shape = Shape(description);
  const uint64_t interleaved = turned.metadata.storage.planar == 1 ? turned.channels : 1;
  uint64_t trailing = 1;
  for (size_t x = shape.size(); x-- > 1; trailing *= shape[x]) {
    if (trailing != interleaved || shape[x] != static_cast<uint64_t>(origin.width) ||
        shape[x - 1] != static_cast<uint64_t>(origin.height)) {
      continue;
    }
    shape[x] = turned.width;
    shape[x - 1] = turned.height;
    const std::string_view old = ShapeText(description);
    std::string text(description);
    text.replace(old.data() - description.data(), old.size(), absl::StrJoin(shape, ", "));
    return absl::StrReplaceAll(text, {{"\"truncated\": true", "\"truncated\": false"}});
  }
  return "";
}

// Turns the start tag of a Pixels element.
absl::Status TurnPixels(std::string& tag, const Turn& turn,
                        std::map<std::pair<int, int>, std::pair<int, int>>& canvases,
                        Notes& notes) {
  const std::pair size(NumberAt<int>(FindValue(tag, "SizeX").value_or("")),
                       NumberAt<int>(FindValue(tag, "SizeY").value_or("")));
  if (std::min(size.first, size.second) < 1) return absl::OkStatus();
  if (!canvases.contains(size)) {
    HINGEROT_ASSIGN_OR_RETURN(canvases[size], turn.canvas_for(size.first, size.second));
  }
  SetValue(tag, "SizeX", Cat(canvases[size].first));
  SetValue(tag, "SizeY", Cat(canvases[size].second));
  if (turn.swaps_axes()) {
    tag = absl::StrReplaceAll(
        tag, {{"PhysicalSizeX", "PhysicalSizeY"}, {"PhysicalSizeY", "PhysicalSizeX"}});
  } else if (!turn.keeps_grid() &&
             FindValue(tag, "PhysicalSizeX") != FindValue(tag, "PhysicalSizeY")) {
    notes.Add(kOblongPixelsNote);
  }
  return absl::OkStatus();
}

// OME names the file of each plane, even if that is its own. Bio-Formats goes by the name, and so
// would show the planes of the input. A plane with no name is in the file itself.
std::string WithoutOwnName(std::string_view xml, Notes& notes) {
  std::optional<std::string_view> own = FindValue(xml, "UUID");
  std::string text;
  size_t kept = 0;
  for (size_t at = 0; (at = xml.find("UUID FileName", at + 1)) != kNone;) {
    const size_t value = xml.find('>', at);
    const size_t closer = xml.find('<', value);
    const size_t end = xml.find('>', closer);
    const size_t start = xml.rfind('<', at);
    if (end == kNone || start == kNone || start < kept || xml[value - 1] == '/') break;
    const std::string_view id = Trim(xml.substr(value + 1, closer - value - 1));
    if (!own) own = id;  // A file need not state its own.
    if (id != own) {
      notes.Add("the OME description names other files; turn them all alike, and keep their names");
      return std::string(xml);
    }
    text += xml.substr(kept, start - kept);
    kept = end + 1;
    at = end;
  }
  return text.append(xml.substr(kept));
}

absl::StatusOr<std::string> TurnOme(std::string_view xml, const Origin& origin, const Turn& turn,
                                    const PictureInfo& turned, Notes& notes) {
  if (origin.channels != turned.channels) return "";
  if (xml.find("ROI ") != kNone) notes.Add(kUnturnedNote);
  std::map<std::pair<int, int>, std::pair<int, int>> canvases = {
      {{origin.width, origin.height}, {turned.width, turned.height}}};
  std::string text;
  for (size_t at = 0; (at = xml.find("Pixels", at + 1)) != kNone;) {
    if (xml[at - 1] != '<' && xml[at - 1] != ':') continue;
    std::string tag(xml.substr(at, xml.find('>', at) - at));
    text += xml.substr(0, at);
    xml.remove_prefix(at + tag.size());
    at = 0;
    HINGEROT_RETURN_IF_ERROR(TurnPixels(tag, turn, canvases, notes));
    text += tag;
  }
  return WithoutOwnName(text.append(xml), notes);
}

}  // namespace

Dialect DialectOf(std::string_view description) {
  if (description.starts_with("ImageJ=") || description.starts_with("SCIFIO="))
    return Dialect::kImageJ;
  if (Trim(description).ends_with("OME>")) return Dialect::kOme;
  const bool shaped = description.starts_with('{') || description.starts_with("shape=");
  return shaped && !ShapeText(description).empty() ? Dialect::kTifffile : Dialect::kPlainText;
}

std::string DescriptionName(std::string_view description) {
  switch (DialectOf(description)) {
    case Dialect::kImageJ:
      return "the ImageJ description";
    case Dialect::kOme:
      return "the OME description";
    case Dialect::kTifffile:
      if (IsBareShape(description)) return "";
      [[fallthrough]];
    case Dialect::kPlainText:
      break;
  }
  return "the description";
}

uint64_t PromisedPages(std::string_view description, uint64_t samples) {
  uint64_t pages = 1;
  if (DialectOf(description) == Dialect::kImageJ) {
    constexpr std::string_view kKey = "\nimages=";
    const size_t at = description.find(kKey);
    if (at != kNone) pages = NumberAt(description.substr(at + kKey.size()));
  } else if (description.find("\"truncated\": true") != kNone && samples != 0) {
    for (const uint64_t length : Shape(description)) pages *= length;
    pages /= samples;
  }
  return std::max<uint64_t>(pages, 1);
}

std::string DescribeAlone(std::string_view description) {
  const Dialect dialect = DialectOf(description);
  if (dialect == Dialect::kPlainText) return std::string(description);
  if (dialect != Dialect::kImageJ) return "";
  std::vector<std::string> lines = absl::StrSplit(std::string(description), '\n');
  std::erase_if(lines, [](const std::string& line) {
    const std::string key = line.substr(0, line.find('='));
    return key == "images" || key == "slices" || key == "frames" || key == "channels" ||
           key == "hyperstack" || key == "mode";
  });
  return absl::StrJoin(lines, "\n");
}

absl::StatusOr<std::string> TurnDescription(std::string_view description, const Origin& origin,
                                            const Turn& turn, const PictureInfo& turned,
                                            Notes& notes) {
  switch (DialectOf(description)) {
    case Dialect::kOme:
      return TurnOme(description, origin, turn, turned, notes);
    case Dialect::kTifffile:
      return TurnShape(description, origin, turned);
    case Dialect::kImageJ:
      for (const char* key : {"\nxorigin=", "\nyorigin=", "\nyunit="}) {
        if (description.find(key) != kNone) notes.Add(kUnturnedNote);
      }
      [[fallthrough]];
    case Dialect::kPlainText:
      break;
  }
  return std::string(description);
}

}  // namespace hingerot::files
