// What a program can read from an error, besides its code: a stable reason and the field at fault.
// Messages are for people, and may change. This header needs no library but Abseil.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/cord.h"

namespace hingerot {

// docs/api.md explains each. The service sends them as google.rpc.ErrorInfo.reason.
namespace reasons {
inline constexpr char kInvalidValue[] = "INVALID_VALUE";
inline constexpr char kPastLimit[] = "PAST_LIMIT";
inline constexpr char kOptionsConflict[] = "OPTIONS_CONFLICT";
inline constexpr char kUnsuitedToImage[] = "UNSUITED_TO_IMAGE";
inline constexpr char kBadRange[] = "BAD_RANGE";
inline constexpr char kLatticesDiffer[] = "LATTICES_DIFFER";
inline constexpr char kSearchTooLong[] = "SEARCH_TOO_LONG";
inline constexpr char kForeignPosition[] = "FOREIGN_POSITION";
inline constexpr char kEncodedImage[] = "ENCODED_IMAGE";
inline constexpr char kStateDamaged[] = "STATE_DAMAGED";
inline constexpr char kStateTooNew[] = "STATE_TOO_NEW";
inline constexpr char kTooLarge[] = "TOO_LARGE";
inline constexpr char kServerBusy[] = "SERVER_BUSY";
inline constexpr char kShuttingDown[] = "SHUTTING_DOWN";
inline constexpr char kStalled[] = "STALLED";
inline constexpr char kBadToken[] = "BAD_TOKEN";
}  // namespace reasons

// Either part may be empty.
struct Fault {
  std::string reason = {};
  std::string field = {};  // Named as in rotation.proto, such as "step" or "to_angle".

  friend bool operator==(const Fault&, const Fault&) = default;
};

namespace errors_internal {
inline constexpr char kReasonPayload[] = "hingerot/reason";
inline constexpr char kFieldPayload[] = "hingerot/field";
}  // namespace errors_internal

inline Fault FaultOf(const absl::Status& status) {
  const auto read = [&](const char* key) {
    return std::string(status.GetPayload(key).value_or(absl::Cord()));
  };
  return {read(errors_internal::kReasonPayload), read(errors_internal::kFieldPayload)};
}

// `status`, with whichever parts of `fault` are not empty. OK stays OK.
inline absl::Status Blame(absl::Status status, const Fault& fault) {
  const auto write = [&](const char* key, const std::string& value) {
    if (!value.empty()) status.SetPayload(key, absl::Cord(value));
  };
  write(errors_internal::kReasonPayload, fault.reason);
  write(errors_internal::kFieldPayload, fault.field);
  return status;
}

// The same failure, fault included, with another message.
inline absl::Status Reworded(const absl::Status& status, const std::string& message) {
  absl::Status reworded(status.code(), message);
  status.ForEachPayload(
      [&](absl::string_view key, const absl::Cord& payload) { reworded.SetPayload(key, payload); });
  return reworded;
}

// Blames `field`, and starts the message with its name. OK stays OK.
inline absl::Status InField(const std::string& field, const absl::Status& status) {
  if (status.ok()) return status;
  return Blame(Reworded(status, field + ": " + std::string(status.message())), {.field = field});
}

template <class T>
absl::StatusOr<T> InField(const std::string& field, absl::StatusOr<T> value) {
  if (value.ok()) return value;
  return InField(field, value.status());
}

}  // namespace hingerot
