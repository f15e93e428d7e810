// From the fields of requests to the core's types. Each error starts with the field at fault.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "hingerot/core/locate.h"
#include "hingerot/core/picture.h"
#include "hingerot/core/schedule.h"
#include "hingerot/v1/rotation.pb.h"
#include "server/rpc/call.h"

namespace hingerot::server {

inline std::span<const uint8_t> AsBytes(const std::string& field) {
  return {reinterpret_cast<const uint8_t*>(field.data()), field.size()};
}

// The error for a number that an enum does not have.
absl::Status UnknownValue(const char* field, int value);

absl::StatusOr<Angle> ReadAngle(const v1::Angle& angle, const char* field, size_t max_characters);
absl::StatusOr<Lattice> ReadLattice(v1::Lattice lattice);
absl::StatusOr<Disk> ReadDisk(uint32_t radius, v1::Lattice lattice, uint32_t max_radius);
absl::StatusOr<Center> ReadCenter(const v1::Center& center, const char* field);
absl::StatusOr<Schedule> ReadSchedule(const v1::Schedule& schedule, const Limits& limits);

// A view of the image's pixels, checked against its shape and the limits. It must have so
// many planes, and the view holds the pixels of them all.
absl::StatusOr<ImageView> ReadImage(const v1::Image& image, const char* field, int64_t planes = 1);

// The interval of angles that give a bare map.
absl::StatusOr<Located> LocateMap(const v1::BareMap& map, const Call& call);

}  // namespace hingerot::server
