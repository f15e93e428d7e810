// Keeps the latest hinge page, since frames close enough to be stepped tend to share it.
#pragma once

#include <cstdint>
#include <memory>

#include "hingerot/core/hinge_page.h"

namespace hingerot {

// For one disk, and one thread at a time.
class LatestPage final : public PageSource {
 public:
  std::shared_ptr<const HingePage> Page(Disk disk, int64_t index, int) override {
    if (!page_ || index != index_) page_ = std::make_shared<HingePage>(disk, index);
    index_ = index;
    return page_;
  }

 private:
  std::shared_ptr<const HingePage> page_;
  int64_t index_ = 0;
};

}  // namespace hingerot
