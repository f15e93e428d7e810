// A place in a stream, as the opaque bytes that a client sends back to resume it.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "hingerot/core/schedule.h"
#include "server/rpc/source.h"

namespace hingerot::server {

// A checksum of what decides a stream's contents, so that one stream's position does not resume
// another. It catches mistakes, not forgeries: any position that is accepted is safe to use. It
// leaves out the limit and the encoding, which a caller may change on resuming.
class Fingerprint {
 public:
  // `stream` names the RPC.
  explicit Fingerprint(std::string_view stream) { Add(stream); }

  Fingerprint& Add(const Angle& angle);
  Fingerprint& Add(Disk disk);
  Fingerprint& Add(const Schedule& schedule);
  Fingerprint& Add(const Source& source);

  uint32_t value() const { return value_; }

 private:
  void Add(std::span<const uint8_t> bytes);
  void Add(std::string_view text);

  uint32_t value_ = 0;
};

std::string EncodePosition(const Position& position, Fingerprint request);

absl::Status ForeignPositionError();

// No bytes mean the beginning.
absl::StatusOr<Position> ReadPosition(const std::string& bytes, Fingerprint request);

}  // namespace hingerot::server
