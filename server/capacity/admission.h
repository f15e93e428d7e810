// Which calls may run, and with how much memory.
#pragma once

#include <cstdint>
#include <mutex>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/capacity/limits.h"

namespace hingerot::server {

// Counts running calls and their memory against the limits. It refuses at once, with
// RESOURCE_EXHAUSTED, and never queues. Thread-safe.
class Admission {
 public:
  // What every call holds from the start: its stack and a few messages in flight.
  static constexpr uint64_t kBytesPerCall = uint64_t{3} << 20;

  // One call's stream and memory, which its destructor gives back. Not thread-safe.
  class Ticket {
   public:
    Ticket(Ticket&& other) noexcept;
    Ticket& operator=(Ticket&&) = delete;
    ~Ticket();

    // `purpose` is a noun for the error, such as "the canvas". A refusal changes nothing.
    absl::Status Reserve(uint64_t bytes, std::string_view purpose);
    // Requires: at least so much was reserved.
    void Release(uint64_t bytes);

   private:
    friend class Admission;
    explicit Ticket(Admission* admission) : admission_(admission) {}

    Admission* admission_;
    uint64_t bytes_ = 0;
  };

  explicit Admission(const Limits& limits) : limits_(limits) {}

  // The ticket must not outlive this object.
  absl::StatusOr<Ticket> Admit();

  uint32_t open_streams() const;
  uint64_t reserved_bytes() const;

 private:
  const Limits limits_;
  mutable std::mutex mutex_;
  uint32_t open_streams_ = 0;
  uint64_t reserved_bytes_ = 0;
};

}  // namespace hingerot::server
