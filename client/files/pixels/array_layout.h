// How the pages of an array of any rank lie in it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace hingerot::files {

inline constexpr size_t kMaxAxes = 64;  // NumPy's own limit.

// Two axes are the rows and the columns. Of the others, the first `page_axes` count pages, and the
// rest make up a pixel.
struct ArrayLayout {
  std::vector<uint64_t> shape;
  uint8_t rows = 0;
  uint8_t columns = 1;
  uint8_t page_axes = 0;

  std::vector<size_t> OtherAxes() const;
  uint64_t pages() const;
  uint64_t channels() const;  // UINT64_MAX if there are more.

  friend bool operator==(const ArrayLayout&, const ArrayLayout&) = default;
};

// A slab is the shortest run of the array's bytes that holds whole pages. Requires: the size of the
// array fits 64 bits, and a pixel is within its limit.
class Slabs {
 public:
  Slabs(const ArrayLayout& layout, size_t sample_bytes, bool fortran_order = false);

  uint64_t bytes() const { return bytes_; }
  uint64_t pages() const { return pages_; }
  // Whether a slab is one page as it stands.
  bool is_page() const { return is_page_; }

  // `page` counts from the start of the array.
  void Gather(const char* slab, uint64_t page, char* pixels) const;
  void Scatter(const char* pixels, uint64_t page, char* slab) const;

 private:
  struct Axis {
    uint64_t length;
    uint64_t stride;
  };

  template <typename Visit>
  void ForEachRun(uint64_t page, const Visit& visit) const;

  Axis rows_;
  Axis columns_;
  std::vector<Axis> page_axes_;       // Those within a slab, the last first.
  std::vector<uint64_t> runs_ = {0};  // Where each unbroken part of a pixel starts.
  size_t run_bytes_;
  uint64_t bytes_;
  uint64_t pages_ = 1;
  bool is_page_;
};

}  // namespace hingerot::files
