#include "server/capacity/admission.h"

#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/support/byte_size.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::server {
namespace {

absl::Status AtStreamLimit(const char* who, uint32_t limit) {
  return Blame(absl::ResourceExhaustedError(absl::StrCat(who, " is at its limit of ", limit,
                                                         " concurrent streams; try again later")),
               {reasons::kServerBusy});
}

}  // namespace

Admission::Ticket::Ticket(Ticket&& other) noexcept
    : admission_(std::exchange(other.admission_, nullptr)),
      share_(other.share_),
      bytes_(other.bytes_) {}

Admission::Ticket::~Ticket() {
  if (admission_ == nullptr) return;
  const std::lock_guard lock(admission_->mutex_);
  admission_->reserved_bytes_ -= bytes_;
  --admission_->open_streams_;
  if (--share_->second == 0) admission_->shares_.erase(share_);
}

absl::Status Admission::Ticket::Reserve(uint64_t bytes, std::string_view purpose) {
  const uint64_t limit = admission_->limits_.call_memory_bytes;
  const bool fits_alone = bytes <= limit - bytes_;
  uint64_t left = 0;
  std::unique_lock lock(admission_->mutex_);
  do {
    left = limit - admission_->reserved_bytes_;
    if (bytes <= left) {
      admission_->reserved_bytes_ += bytes;
      bytes_ += bytes;
      return absl::OkStatus();
    }
  } while (fits_alone && admission_->MadeRoom("", lock));
  lock.unlock();
  const absl::Status refusal = absl::ResourceExhaustedError(absl::StrCat(
      "not enough memory for ", std::string(purpose), ": it takes ", support::FormatBytes(bytes),
      ", and the limit for all running calls is ", support::FormatBytes(limit),
      fits_alone ? absl::StrCat(", with ", support::FormatBytes(left), " free; try again later")
      : bytes <= limit
          ? absl::StrCat(", of which this call already holds ", support::FormatBytes(bytes_))
          : ""));
  return Blame(refusal, {fits_alone ? reasons::kServerBusy : reasons::kTooLarge});
}

void Admission::Ticket::Release(uint64_t bytes) {
  const std::lock_guard lock(admission_->mutex_);
  admission_->reserved_bytes_ -= bytes;
  bytes_ -= bytes;
}

absl::StatusOr<Admission::Ticket> Admission::Admit(const std::string& caller) {
  const uint32_t most = caller.empty() ? 0 : limits_.streams_per_caller;
  std::unique_lock lock(mutex_);
  while (true) {
    if (most > 0 && shares_.contains(caller) && shares_.at(caller) >= most) {
      if (!MadeRoom(caller, lock)) return AtStreamLimit("this caller", most);
    } else if (open_streams_ >= limits_.streams) {
      if (!MadeRoom("", lock)) return AtStreamLimit("the server", limits_.streams);
    } else {
      break;
    }
  }
  const auto share = shares_.try_emplace(caller, 0).first;
  ++share->second;
  ++open_streams_;
  lock.unlock();
  Ticket ticket(this, share);
  HINGEROT_RETURN_IF_ERROR(ticket.Reserve(kBytesPerCall, "another call"));
  return ticket;
}

bool Admission::MadeRoom(const std::string& caller, std::unique_lock<std::mutex>& lock) {
  lock.unlock();
  const bool made = make_room_ && make_room_(caller);
  lock.lock();
  return made;
}

uint32_t Admission::open_streams() const {
  const std::lock_guard lock(mutex_);
  return open_streams_;
}

uint64_t Admission::reserved_bytes() const {
  const std::lock_guard lock(mutex_);
  return reserved_bytes_;
}

}  // namespace hingerot::server
