#include "server/rpc/requests.h"

#include <algorithm>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "core/support/sample_type.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/rotation_map.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::server {
namespace {

// Whether the bytes start as an image file does.
bool LooksEncoded(std::string_view bytes) {
  for (const std::string_view signature : {"\x89PNG\r\n", "\xFF\xD8\xFF", "GIF87a", "GIF89a"}) {
    if (bytes.starts_with(signature)) return true;
  }
  return bytes.starts_with("RIFF") && bytes.size() > 12 && bytes.substr(8, 4) == "WEBP";
}

absl::StatusOr<ImageView> ViewOf(const v1::Image& image, int64_t planes) {
  const int64_t pixel_bytes =
      int64_t{support::SampleBytes(image.sample_type())} * std::max(image.channels(), 1u);
  if (pixel_bytes == 0) return UnknownValue("sample_type", image.sample_type());
  HINGEROT_RETURN_IF_ERROR(ValidateShape(image.width(), image.height(), pixel_bytes));
  if (std::max(image.planes(), 1u) != planes) {
    return InField("planes", absl::InvalidArgumentError("this call takes only one"));
  }
  const ImageView view{static_cast<int32_t>(image.width()), static_cast<int32_t>(image.height()),
                       static_cast<int32_t>(pixel_bytes), AsBytes(image.pixels())};
  const int64_t bytes = std::ssize(view.pixels);
  const int64_t plane_bytes = pixel_bytes * view.width * view.height;
  if (bytes % planes == 0 && bytes / planes == plane_bytes) return view;
  return Blame(planes == 1 ? Validate(view)
                           : absl::InvalidArgumentError(absl::StrCat(
                                 "the pixel buffer has ", bytes, " bytes, which are not ", planes,
                                 " planes of ", plane_bytes)),
               {.field = "pixels"});
}

}  // namespace

absl::Status UnknownValue(const char* field, int value) {
  return InField(field, absl::InvalidArgumentError(absl::StrCat(value, " is not a known value")));
}

absl::StatusOr<Angle> ReadAngle(const v1::Angle& angle, const char* field, size_t max_characters) {
  return InField(field, angle.has_text() ? Angle::Parse(angle.text(), max_characters)
                                         : Angle::FromDouble(angle.degrees()));
}

absl::StatusOr<Lattice> ReadLattice(v1::Lattice lattice) {
  if (!v1::Lattice_IsValid(lattice)) return UnknownValue("lattice", lattice);
  return lattice == v1::LATTICE_CORNER ? Lattice::kCorner : Lattice::kPixel;
}

absl::StatusOr<Disk> ReadDisk(uint32_t radius, v1::Lattice lattice, uint32_t max_radius) {
  if (radius == 0) return InField("radius", absl::InvalidArgumentError("it must be at least 1"));
  if (radius > max_radius) {
    return InField("radius", absl::OutOfRangeError(
                                 absl::StrCat(radius, " is past the limit of ", max_radius)));
  }
  HINGEROT_ASSIGN_OR_RETURN(const Lattice known, ReadLattice(lattice));
  return Disk{static_cast<int32_t>(radius), known};
}

absl::StatusOr<Center> ReadCenter(const v1::Center& center, const char* field) {
  return InField(field, Center::FromPixels(center.column(), center.row()));
}

absl::StatusOr<Schedule> ReadSchedule(const v1::Schedule& schedule, const Limits& limits) {
  const size_t most = limits.angle_characters;
  Schedule result{.limit = schedule.limit()};
  HINGEROT_ASSIGN_OR_RETURN(result.from, ReadAngle(schedule.from_angle(), "from_angle", most));
  if (schedule.has_to_angle()) {
    HINGEROT_ASSIGN_OR_RETURN(result.to, ReadAngle(schedule.to_angle(), "to_angle", most));
  }
  if (schedule.has_frames()) {
    result.pace = Schedule::Frames{schedule.frames()};
  } else if (schedule.has_every_hinge()) {
    result.pace = Schedule::EveryHinge{schedule.every_hinge().at_hinges()};
  } else if (schedule.has_step()) {
    HINGEROT_ASSIGN_OR_RETURN(const Angle step, ReadAngle(schedule.step(), "step", most));
    result.pace = Schedule::Stride{step};
  }
  return result;
}

absl::StatusOr<ImageView> ReadImage(const v1::Image& image, const char* field, int64_t planes) {
  absl::StatusOr<ImageView> view = ViewOf(image, planes);
  if (view.ok()) return view;
  absl::Status status = view.status();
  if (LooksEncoded(image.pixels())) {
    status = Blame(absl::InvalidArgumentError(
                       "the pixels are an encoded file, such as a PNG or JPEG; decode it first, "
                       "and send its raw samples with its width, height and channels"),
                   {reasons::kEncodedImage, "pixels"});
  }
  const std::string inner = FaultOf(status).field;
  return Blame(InField(field, status),
               {.field = inner.empty() ? "" : absl::StrCat(field, ".", inner)});
}

absl::StatusOr<Located> LocateMap(const v1::BareMap& map, const Call& call) {
  HINGEROT_ASSIGN_OR_RETURN(const Disk disk,
                            ReadDisk(map.radius(), map.lattice(), call.limits().map_radius));
  const DiskRows rows(disk);
  int16_t image[2];
  if (map.points().size() != rows.size() * sizeof image) {
    return InField("map",
                   absl::InvalidArgumentError(absl::StrCat(
                       "it has ", map.points().size(), " bytes, but the ", rows.size(),
                       " points of radius ", disk.radius, " need ", rows.size() * sizeof image)));
  }
  const DiskRows::Row* row = rows.rows().data();  // Pairs are read in order, so keep the row.
  const auto pair = [&](size_t i) {
    if (i - row->start >= static_cast<size_t>(row->length)) {
      row = &rows.rows()[rows.rows().front().first.y - rows[i].y];
    }
    std::memcpy(image, map.points().data() + i * sizeof image, sizeof image);
    return PointPair{{row->first.x + static_cast<int32_t>(i - row->start), row->first.y},
                     {image[0], image[1]}};
  };
  return LocatePairs(disk.lattice, rows.size(), pair, call.resources());
}

}  // namespace hingerot::server
