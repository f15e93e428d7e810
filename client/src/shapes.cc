#include "client/src/shapes.h"

#include <algorithm>
#include <cstdlib>
#include <limits>

#include "absl/strings/str_cat.h"
#include "client/src/wire.h"
#include "core/support/sample_type.h"
#include "hingerot/client/streams.h"

namespace hingerot::client::internal {
namespace {

// No canvas comes near this side, which keeps the products below from overflowing.
constexpr uint32_t kMaxSide = 1 << 24;
constexpr uint32_t kMaxMetadataBytes = 16 << 20;

bool InRange(uint32_t value, uint32_t most) { return value >= 1 && value <= most; }

bool FitsInMap(int64_t coordinate) {
  return std::abs(coordinate) <= std::numeric_limits<int16_t>::max();
}

}  // namespace

absl::Status CheckConfirmed(const v1::PictureOptions& asked, const v1::PictureInfo& picture) {
  const auto ignored = [](const char* option) {
    return absl::UnimplementedError(
        absl::StrCat("the server is too old for the ", option,
                     " that was asked for, and ignored it; upgrade it"));
  };
  if (asked.has_size() &&
      (picture.size().width() != asked.size().width() ||
       picture.size().height() != asked.size().height() || !picture.has_size())) {
    return ignored("size");
  }
  if (std::max(asked.border(), v1::BORDER_CONSTANT) !=
      std::max(picture.border(), v1::BORDER_CONSTANT)) {
    return ignored("border");
  }
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> BufferBytes(const v1::PictureInfo& picture, const CallOptions& options) {
  if (!InRange(picture.width(), kMaxSide) || !InRange(picture.height(), kMaxSide) ||
      !InRange(picture.layers(), 2)) {
    return Malformed("the picture has an impossible size");
  }
  if (!InRange(picture.pixel_bytes(), kMaxPixelBytes) ||
      picture.pixel_bytes() !=
          uint64_t{picture.channels()} * support::SampleBytes(picture.sample_type()) ||
      (!picture.fill().empty() && picture.fill().size() != picture.pixel_bytes())) {
    return Malformed("the picture has an impossible pixel type");
  }
  if (picture.metadata_bytes() > kMaxMetadataBytes) return Malformed("the metadata is too long");
  const uint64_t bytes =
      uint64_t{picture.width()} * picture.height() * picture.layers() * picture.pixel_bytes();
  if (absl::Status status = CheckBufferCap(bytes, options); !status.ok()) return status;
  return bytes;
}

absl::StatusOr<uint64_t> BufferBytes(const v1::MapInfo& map, const CallOptions& options) {
  bool consistent = map.first_p_size() == map.row_length_size() && FitsInMap(map.top_q()) &&
                    FitsInMap(int64_t{map.top_q()} - map.row_length_size());
  uint64_t points = 0;
  for (int row = 0; consistent && row < map.row_length_size(); ++row) {
    const int64_t first = map.first_p(row);
    consistent = FitsInMap(first) && FitsInMap(first + map.row_length(row));
    points += map.row_length(row);
  }
  if (!consistent || points == 0 || points != map.point_count()) {
    return Malformed("the rows of the map do not add up");
  }
  const uint64_t bytes = points * sizeof(MapPoint);
  if (absl::Status status = CheckBufferCap(bytes, options); !status.ok()) return status;
  return bytes;
}

absl::Status CheckBufferCap(uint64_t bytes, const CallOptions& options) {
  if (bytes <= options.max_buffer_bytes) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat("the answer needs a buffer of ", bytes,
                                                   " bytes, over the client's limit of ",
                                                   options.max_buffer_bytes));
}

}  // namespace hingerot::client::internal
