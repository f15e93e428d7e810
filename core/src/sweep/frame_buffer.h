// Memory for the current frame, which readers may keep after the sweep has moved on.
#pragma once

#include <cstdint>
#include <cstring>
#include <memory>
#include <span>

#include "hingerot/core/allocate.h"

namespace hingerot {

// Two buffers that take turns. One that a reader still holds is never written again.
class FrameBuffer {
 public:
  explicit FrameBuffer(size_t bytes) : bytes_(bytes) {}

  const uint8_t* current() const { return current_.get(); }
  const uint8_t* previous() const { return other_.get(); }
  std::shared_ptr<const void> owner() const { return current_; }

  // A buffer with unspecified contents. The current one becomes the previous one.
  std::span<uint8_t> Fresh() {
    if (!IsOurs(other_)) {
      other_.reset();
      other_ = AllocateBytes(bytes_);
    }
    current_.swap(other_);
    return {current_.get(), bytes_};
  }

  // The current contents, to change in place.
  uint8_t* Writable() {
    if (!IsOurs(current_)) {
      Fresh();
      std::memcpy(current_.get(), other_.get(), bytes_);
      other_.reset();
    }
    return current_.get();
  }

 private:
  // Dropping a copy updates the count with acquire ordering, which use_count alone lacks, so the
  // last reader's accesses happen before our writes.
  static bool IsOurs(const std::shared_ptr<uint8_t[]>& buffer) {
    return std::shared_ptr<uint8_t[]>(buffer).use_count() == 2;
  }

  size_t bytes_;
  std::shared_ptr<uint8_t[]> current_;
  std::shared_ptr<uint8_t[]> other_;
};

}  // namespace hingerot
