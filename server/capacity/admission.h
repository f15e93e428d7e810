// Which calls may run, and with how much memory.
#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/capacity/limits.h"

namespace hingerot::server {

// Counts running calls and their memory against the limits. It refuses at once, with
// RESOURCE_EXHAUSTED, and never queues. Thread-safe.
class Admission {
  using Shares = std::map<std::string, uint32_t>;  // The open streams of each caller that has any.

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

    uint64_t bytes() const { return bytes_; }

   private:
    friend class Admission;
    Ticket(Admission* admission, Shares::iterator share) : admission_(admission), share_(share) {}

    Admission* admission_;
    Shares::iterator share_;
    uint64_t bytes_ = 0;
  };

  explicit Admission(const Limits& limits) : limits_(limits) {}

  // A caller with a name is held to its share of the streams. The ticket must not outlive this
  // object.
  absl::StatusOr<Ticket> Admit(const std::string& caller = "");

  uint32_t open_streams() const;
  uint64_t reserved_bytes() const;

  // Whether, since this was last asked, a call was refused what the end of another might free.
  bool TakeShortage() { return shortage_.exchange(false); }

 private:
  const Limits limits_;
  mutable std::mutex mutex_;
  uint32_t open_streams_ = 0;
  Shares shares_;
  std::atomic<bool> shortage_ = false;
  uint64_t reserved_bytes_ = 0;
};

}  // namespace hingerot::server
