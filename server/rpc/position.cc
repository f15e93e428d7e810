#include "server/rpc/position.h"

#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <variant>

#include "absl/strings/str_cat.h"
#include "hingerot/core/errors.h"

namespace hingerot::server {
namespace {

// Replicas of different releases exchange positions. One of version 1 ends before `fingerprint`.
// One of version 2 has it, and then `shear` if it is past a shear hinge.
#pragma pack(push, 1)
struct WirePosition {
  uint8_t version = 2;
  uint8_t has_hinge = 0;
  uint8_t lattice = 0;
  int8_t side = 0;
  Triple triple = {};
  uint64_t done = 0;
  int64_t turn = 0;
  uint32_t fingerprint = 0;
  ShearAngle shear = {};
};
#pragma pack(pop)
constexpr size_t kVersion1Bytes = 32;
constexpr size_t kBytesWithoutShear = 36;
static_assert(sizeof(WirePosition) == kBytesWithoutShear + sizeof(ShearAngle));

}  // namespace

void Fingerprint::Add(std::span<const uint8_t> bytes) {
  // Given no bytes at all, zlib would start afresh.
  if (!bytes.empty()) value_ = static_cast<uint32_t>(crc32_z(value_, bytes.data(), bytes.size()));
}

void Fingerprint::Add(std::string_view text) {
  const std::string ended = std::string(text) + ";";
  Add(std::span(reinterpret_cast<const uint8_t*>(ended.data()), ended.size()));
}

Fingerprint& Fingerprint::Add(const Angle& angle) {
  Add(angle.Normalized().ToString());
  Add(angle.WholeTurns().ToString());
  return *this;
}

Fingerprint& Fingerprint::Add(Disk disk) {
  Add(absl::StrCat(disk.radius, ",", Parity(disk.lattice)));
  return *this;
}

Fingerprint& Fingerprint::Add(const Schedule& schedule) {
  const auto* frames = std::get_if<Schedule::Frames>(&schedule.pace);
  const auto* every = std::get_if<Schedule::EveryHinge>(&schedule.pace);
  Add(absl::StrCat(schedule.pace.index(), ",", frames != nullptr ? frames->count : 0, ",",
                   every != nullptr && every->at_hinges));
  if (const auto* stride = std::get_if<Schedule::Stride>(&schedule.pace)) Add(stride->angle);
  if (schedule.to) Add(*schedule.to);
  return Add(schedule.from);
}

Fingerprint& Fingerprint::Add(const Source& source) {
  const ImageView& image = source.image;
  const PictureOptions& options = source.options;
  const Center center = options.center.value_or(Center::Default(image.width, image.height));
  const Size size = options.size.value_or(Size());
  for (const int32_t number :
       {image.width, image.height, image.pixel_bytes, center.half_column, center.half_row,
        size.width, size.height, static_cast<int32_t>(options.mode),
        static_cast<int32_t>(options.canvas), static_cast<int32_t>(options.border),
        int32_t{options.second_layer}}) {
    Add(absl::StrCat(number));
  }
  Add(std::span(options.fill));
  Add(options.wide_fill);
  Add(image.pixels);
  return Add(source.angle.angle);
}

std::string EncodePosition(const Position& position, Fingerprint request) {
  WirePosition wire{.side = static_cast<int8_t>(position.side),
                    .done = position.done,
                    .turn = position.turn,
                    .fingerprint = request.value(),
                    .shear = position.shear.value_or(ShearAngle())};
  if (position.hinge) {
    wire.has_hinge = 1;
    wire.lattice = static_cast<uint8_t>(position.hinge->lattice());
    wire.triple = position.hinge->triple();
  }
  return {reinterpret_cast<const char*>(&wire), position.shear ? sizeof wire : kBytesWithoutShear};
}

absl::Status ForeignPositionError() {
  return Blame(
      InField("position", absl::InvalidArgumentError("it does not belong to this request")),
      {reasons::kForeignPosition});
}

absl::StatusOr<Position> ReadPosition(const std::string& bytes, Fingerprint request) {
  if (bytes.empty()) return Position{};
  const absl::Status malformed =
      InField("position", absl::InvalidArgumentError("it is not one that a stream gave out"));
  WirePosition wire{.fingerprint = request.value()};
  std::copy_n(bytes.data(), std::min(bytes.size(), sizeof wire), reinterpret_cast<char*>(&wire));
  const bool has_shear = bytes.size() == sizeof wire;
  const bool is_whole =
      wire.version == 1 ? bytes.size() == kVersion1Bytes
                        : wire.version == 2 && (has_shear || bytes.size() == kBytesWithoutShear);
  if (!is_whole || wire.lattice > 1 || wire.side < -1 || wire.side > 1 || wire.done > INT64_MAX) {
    return malformed;
  }
  if (wire.fingerprint != request.value()) return ForeignPositionError();
  if (has_shear) return Position{.done = wire.done, .shear = ShearAngle(wire.shear)};
  if (wire.has_hinge == 0) return Position{.done = wire.done};
  const auto [p, q, k] = wire.triple;
  const absl::StatusOr<Hinge> hinge = Hinge::Create(static_cast<Lattice>(wire.lattice), p, q, k);
  if (!hinge.ok()) return malformed;
  return Position{wire.done, *hinge, wire.turn, static_cast<Side>(wire.side)};
}

}  // namespace hingerot::server
