#include "client/files/pixels/array_layout.h"

#include <algorithm>
#include <cstring>

namespace hingerot::files {

std::vector<size_t> ArrayLayout::OtherAxes() const {
  std::vector<size_t> axes;
  for (size_t axis = 0; axis < shape.size(); ++axis) {
    if (axis != rows && axis != columns) axes.push_back(axis);
  }
  return axes;
}

uint64_t ArrayLayout::pages() const {
  const std::vector<size_t> others = OtherAxes();
  uint64_t count = 1;
  for (size_t i = 0; i < page_axes; ++i) count *= shape[others[i]];
  return count;
}

uint64_t ArrayLayout::channels() const {
  const std::vector<size_t> others = OtherAxes();
  uint64_t count = 1;
  for (size_t i = page_axes; i < others.size(); ++i) {
    if (__builtin_mul_overflow(count, shape[others[i]], &count)) return UINT64_MAX;
  }
  return count;
}

Slabs::Slabs(const ArrayLayout& layout, size_t sample_bytes, bool fortran_order)
    : run_bytes_(sample_bytes), bytes_(sample_bytes) {
  const size_t rank = layout.shape.size();
  std::vector<Axis> axes(rank);
  for (size_t i = 0; i < rank; ++i) {
    const size_t axis = fortran_order ? i : rank - 1 - i;
    axes[axis] = {layout.shape[axis], bytes_};
    bytes_ *= layout.shape[axis];
  }
  rows_ = axes[layout.rows];
  columns_ = axes[layout.columns];
  const std::vector<size_t> others = layout.OtherAxes();
  for (size_t i = 0; i < others.size(); ++i) {
    const Axis axis = axes[others[i]];
    const bool leads = !fortran_order && others[i] < std::min(layout.rows, layout.columns);
    const bool trails = !fortran_order && others[i] > std::max(layout.rows, layout.columns);
    if (i < layout.page_axes && leads) {
      bytes_ /= axis.length;
    } else if (i < layout.page_axes) {
      page_axes_.insert(page_axes_.begin(), axis);
      pages_ *= axis.length;
    } else if (trails) {
      run_bytes_ *= axis.length;
    } else {
      std::vector<uint64_t> runs;
      for (const uint64_t start : runs_) {
        for (uint64_t k = 0; k < axis.length; ++k) runs.push_back(start + k * axis.stride);
      }
      runs_ = std::move(runs);
    }
  }
  is_page_ = !fortran_order && pages_ == 1 && runs_.size() == 1 && layout.rows < layout.columns;
}

template <typename Visit>
void Slabs::ForEachRun(uint64_t page, const Visit& visit) const {
  uint64_t start = 0;
  for (const Axis& axis : page_axes_) {
    start += page % axis.length * axis.stride;
    page /= axis.length;
  }
  size_t in_page = 0;
  for (uint64_t y = 0; y < rows_.length; ++y) {
    for (uint64_t x = 0; x < columns_.length; ++x) {
      for (const uint64_t run : runs_) {
        visit(start + y * rows_.stride + x * columns_.stride + run, in_page);
        in_page += run_bytes_;
      }
    }
  }
}

void Slabs::Gather(const char* slab, uint64_t page, char* pixels) const {
  ForEachRun(page, [&](uint64_t in_slab, size_t in_page) {
    std::memcpy(pixels + in_page, slab + in_slab, run_bytes_);
  });
}

void Slabs::Scatter(const char* pixels, uint64_t page, char* slab) const {
  ForEachRun(page, [&](uint64_t in_slab, size_t in_page) {
    std::memcpy(slab + in_slab, pixels + in_page, run_bytes_);
  });
}

}  // namespace hingerot::files
