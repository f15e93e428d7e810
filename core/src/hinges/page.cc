#include <bit>
#include <cstring>

#include "core/src/hinges/page_layout.h"
#include "hingerot/core/hinge_page.h"

namespace hingerot {
namespace {

static_assert(std::endian::native == std::endian::little, "pages and deltas are little-endian");

// A hinge is 40 bits: 18 for p, 18 for q, and 4 for how far k is from its prediction. Across a
// page a point moves at most one pixel, so k is within 3 of p·cos − q·sin.
constexpr size_t kHingeBytes = 5;
constexpr int kCoordinateBits = 18;
constexpr int32_t kCoordinateBias = 1 << (kCoordinateBits - 1);
constexpr int32_t kCoordinateMask = (1 << kCoordinateBits) - 1;
constexpr int32_t kLineBias = 8;
constexpr int kTrigBits = 30;

struct Codec {
  int64_t cos, sin;

  int32_t Predict(int32_t p, int32_t q) const {
    return static_cast<int32_t>((p * cos - q * sin) >> kTrigBits) - kLineBias;
  }

  // Both touch 8 bytes, so the buffer has 3 to spare.
  void Store(Triple t, uint8_t* at) const {
    const uint64_t bits = (t.p + kCoordinateBias) |
                          static_cast<uint64_t>(t.q + kCoordinateBias) << kCoordinateBits |
                          static_cast<uint64_t>(t.k - Predict(t.p, t.q)) << 2 * kCoordinateBits;
    std::memcpy(at, &bits, sizeof bits);
  }
  Triple Load(const uint8_t* at) const {
    uint64_t bits;
    std::memcpy(&bits, at, sizeof bits);
    const auto p = static_cast<int32_t>(bits & kCoordinateMask) - kCoordinateBias;
    const auto q =
        static_cast<int32_t>(bits >> kCoordinateBits & kCoordinateMask) - kCoordinateBias;
    return {p, q, Predict(p, q) + static_cast<int32_t>(bits >> 2 * kCoordinateBits & 15)};
  }
};

// Even octants are turned copies of the first, and odd ones are mirror images.
template <int kOctant>
void UnpackTo(Codec codec, Lattice lattice, const uint8_t* packed, ptrdiff_t stride, size_t count,
              Triple* out) {
  const int32_t odd = Parity(lattice);
  for (size_t i = 0; i < count; ++i) {
    // Hinge::Negated and Hinge::Turned, in whole pixels.
    Triple t = codec.Load(packed + static_cast<ptrdiff_t>(i) * stride);
    if constexpr (kOctant % 2 == 1) t = {-t.p - odd, t.q, odd - 1 - t.k};
    constexpr int kQuarters = (kOctant + 1) / 2;
    if constexpr (kQuarters & 1) t = {t.q, -t.p - odd, t.k};
    if constexpr (kQuarters & 2) t = {-t.p - odd, -t.q - odd, t.k};
    out[i] = t;
  }
}

}  // namespace

int64_t HingePage::CountFor(Disk disk) {
  return disk.radius == 0 ? 0 : (kOctantTicks - 1) / PageTicks(disk) + 1;
}

HingePage::HingePage(Disk disk, int64_t index) : lattice_(disk.lattice) {
  const Window window = {index * PageTicks(disk), (index + 1) * PageTicks(disk)};
  std::vector<Triple> triples = SortedHinges(disk, window);
  if (window.high >= kOctantTicks) {
    while (!triples.empty() && Hinge(lattice_, triples.back()) > kDiagonal) triples.pop_back();
  }
  if (triples.empty()) return;

  const double tangent = static_cast<double>(window.low + window.high) / 2 / kQuadrantTicks;
  const double scale = (1 << kTrigBits) / (1 + tangent * tangent);
  cos_ = static_cast<int32_t>((1 - tangent * tangent) * scale);
  sin_ = static_cast<int32_t>(2 * tangent * scale);
  size_ = static_cast<uint32_t>(triples.size());
  packed_.resize(size_ * kHingeBytes + sizeof(uint64_t) - kHingeBytes);
  const Codec codec{cos_, sin_};
  uint8_t* at = packed_.data();
  for (const Triple triple : triples) codec.Store(triple, at), at += kHingeBytes;
}

Hinge HingePage::operator[](size_t i) const {
  return {lattice_, Codec{cos_, sin_}.Load(&packed_[i * kHingeBytes])};
}

void HingePage::Unpack(size_t first, size_t count, int step, int octant, Triple* out) const {
  static constexpr decltype(&UnpackTo<0>) kByOctant[] = {UnpackTo<0>, UnpackTo<1>, UnpackTo<2>,
                                                         UnpackTo<3>, UnpackTo<4>, UnpackTo<5>,
                                                         UnpackTo<6>, UnpackTo<7>};
  kByOctant[octant]({cos_, sin_}, lattice_, packed_.data() + first * kHingeBytes,
                    step * static_cast<ptrdiff_t>(kHingeBytes), count, out);
}

}  // namespace hingerot
