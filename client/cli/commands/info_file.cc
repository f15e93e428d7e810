#include "client/cli/commands/info_file.h"

#include <algorithm>

#include "client/cli/service/blame.h"
#include "client/cli/service/source.h"
#include "client/cli/terminal/json.h"
#include "client/files/codecs/npy/header.h"
#include "client/files/codecs/tiff/compression.h"
#include "client/files/tags/tags.h"

namespace hingerot::cli {
namespace {

using absl::StrCat;

void Add(json::Members& members, const json::Members& more) {
  members.insert(members.end(), more.begin(), more.end());
}

json::Members Describe(std::string_view format, const files::PictureInfo& info) {
  constexpr const char* kColors[] = {"array", "gray", "rgb", "cmyk", "palette"};
  constexpr const char* kUnits[] = {"none", "inch", "centimeter"};
  const files::Metadata& m = info.metadata;
  std::vector<std::string> tags = files::TagNames(m);
  for (std::string& tag : tags) tag = json::String(tag);
  json::Members members = {
      {"format", json::String(format)},
      {"width", StrCat(info.width)},
      {"height", StrCat(info.height)},
      {"channels", StrCat(info.channels)},
      {"sample_type", json::String(m.is_bool ? "bool" : files::Name(info.sample_type))},
      {"color", json::String(kColors[static_cast<int>(m.color_model)])},
      {"alpha", json::Bool(m.alpha != files::Alpha::kNone)},
      {"color_profile", json::Bool(!m.icc_profile.empty())},
      {"tags", json::Array(tags)}};
  if (m.max_value != 0) members.emplace_back("max_value", StrCat(m.max_value));
  if (const auto& r = m.resolution) {
    members.emplace_back("resolution",
                         json::Object({{"x", json::Number(r->x)},
                                       {"y", json::Number(r->y)},
                                       {"unit", json::String(kUnits[static_cast<int>(r->unit)])}}));
  }
  for (const auto& [name, number] : files::TiffCompressions()) {
    if (format == "tif" && number == m.storage.compression) {
      members.emplace_back("compression", json::String(name));
    }
  }
  return members;
}

absl::Status PrintState(Source& source, Session& session) {
  v1::Center center;
  HINGEROT_ASSIGN_OR_RETURN(const files::PictureInfo info, source.DescribeState(session, &center));
  v1::RotateRequest request;
  request.set_state(std::move(source.state));
  request.mutable_options()->set_canvas(v1::CANVAS_SAME);
  HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  const absl::StatusOr<client::Rotated> drawn =
      client.Rotate(std::move(request), session.call_options());
  if (!drawn.ok()) return BlameInput(source.path, drawn.status());
  json::Members members = Describe(kStateExtension, info);
  Add(members,
      {{"pages", "1"},
       {"angle", json::String(drawn->result.angle())},
       {"degrees", json::Number(drawn->result.degrees())},
       {"error_bound_degrees", json::Number(drawn->result.error_bound_degrees())},
       {"center", json::Array({json::Number(center.column()), json::Number(center.row())})},
       {"lattice", json::Lattice(drawn->picture.lattice())}});
  return json::Print(members);
}

// Empty unless the file is an array. Reading its pages will report any fault.
std::vector<uint64_t> ShapeOf(Source& source) {
  if (source.format->paging != files::Paging::kArray) return {};
  const auto header = files::ReadNpyHeader({source.format->name(), *source.file, {}, source.notes});
  return header.ok() ? header->shape : std::vector<uint64_t>();
}

absl::Status PrintPictures(Source& source) {
  const std::vector<uint64_t> shape = ShapeOf(source);
  files::ReadOptions options = {.all_pages = true};
  // An array that is no picture is taken for a stack, as a sweep writes it.
  if (shape.size() > 3 || (shape.size() == 3 && shape[2] > files::kMaxPixelBytes / 8)) {
    options.axes = shape.size() > 3 && shape.back() <= 4 ? std::array{-3, -2} : std::array{-2, -1};
  }
  HINGEROT_ASSIGN_OR_RETURN(files::PageReader reader, source.OpenPages(options));
  HINGEROT_ASSIGN_OR_RETURN(const files::Picture first, source.Read(reader, 0));
  json::Members members = Describe(source.format->extensions[0], first.info);
  members.emplace_back("pages", StrCat(reader.contents().pages));
  if (const auto& plays = reader.contents().plays) members.emplace_back("plays", StrCat(*plays));
  std::vector<std::string> lengths(shape.size());
  std::transform(shape.begin(), shape.end(), lengths.begin(), [](auto n) { return StrCat(n); });
  if (!shape.empty()) members.emplace_back("shape", json::Array(lengths));
  return json::Print(members);
}

}  // namespace

absl::Status PrintFileInfo(const std::string& path, Session& session) {
  HINGEROT_ASSIGN_OR_RETURN(Source source, Source::Open(path));
  return source.is_state() ? PrintState(source, session) : PrintPictures(source);
}

}  // namespace hingerot::cli
