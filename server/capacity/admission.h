// Which calls may run, and with how much memory.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "server/capacity/limits.h"

namespace hingerot::server {

// Counts running calls and their memory against the limits. It refuses with RESOURCE_EXHAUSTED,
// and never queues. Thread-safe.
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

  // Ends a call that can be spared, of `caller` unless that is empty, and waits for it to go. False
  // if there is none.
  using MakeRoom = std::function<bool(const std::string& caller)>;

  // `make_room` is tried before each refusal that the end of another call might avert.
  explicit Admission(const Limits& limits, MakeRoom make_room = nullptr)
      : limits_(limits), make_room_(std::move(make_room)) {}

  // A caller with a name is held to its share of the streams. The ticket must not outlive this
  // object.
  absl::StatusOr<Ticket> Admit(const std::string& caller = "");

  uint32_t open_streams() const;
  uint64_t reserved_bytes() const;

 private:
  // Lets go of `lock` meanwhile.
  bool MadeRoom(const std::string& caller, std::unique_lock<std::mutex>& lock);

  const Limits limits_;
  const MakeRoom make_room_;
  mutable std::mutex mutex_;
  uint32_t open_streams_ = 0;
  Shares shares_;
  uint64_t reserved_bytes_ = 0;
};

}  // namespace hingerot::server
