// Ordering the hinges of a window: a radix sort on an approximate key, then the exact comparison
// wherever two keys are too close to tell.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/src/hinges/window.h"

namespace hingerot {
namespace {

constexpr int kDigitBits = 10;
constexpr int kDigits = 1 << kDigitBits;
constexpr int kKeys = kDigits * kDigits;

// ApproximateTick takes three roundings of 2^-53 and cancels nothing, and a tick is at most 2^52.
constexpr double kTickError = 2;

// 2^52·tan(α/2), from whichever of two equal fractions adds numbers of one sign.
double ApproximateTick(Hinge hinge) {
  const HalfPoint z = hinge.source();
  const double sum = std::sqrt(static_cast<double>(hinge.discriminant())) + std::abs(z.y);
  const bool above = z.y >= 0;
  const double terms[2] = {sum, static_cast<double>(z.x + (above ? -hinge.line() : hinge.line()))};
  return terms[above] / terms[!above] * static_cast<double>(kQuadrantTicks);
}

// A key, and the place of its triple.
struct Item {
  uint32_t key;
  uint32_t index;
};

void RadixSort(std::vector<Item>& items) {
  std::array<uint32_t, kDigits> low = {};
  std::array<uint32_t, kDigits> high = {};
  for (const Item item : items) ++low[item.key % kDigits], ++high[item.key / kDigits];
  uint32_t low_total = 0;
  uint32_t high_total = 0;
  for (int digit = 0; digit < kDigits; ++digit) {
    low_total += std::exchange(low[digit], low_total);
    high_total += std::exchange(high[digit], high_total);
  }
  std::vector<Item> by_low(items.size());
  for (const Item item : items) by_low[low[item.key % kDigits]++] = item;
  for (const Item item : by_low) items[high[item.key / kDigits]++] = item;
}

// Whether two triples are multiples of one another, and so name one hinge.
bool Proportional(Hinge a, Hinge b) {
  const HalfPoint u = a.source();
  const HalfPoint v = b.source();
  return int64_t{u.x} * b.line() == int64_t{v.x} * a.line() &&
         int64_t{u.y} * b.line() == int64_t{v.y} * a.line() &&
         int64_t{u.x} * v.y == int64_t{v.x} * u.y;
}

// Orders a few triples exactly and keeps the primary one of each hinge, which is the shortest.
// Returns their new end.
Triple* Settle(Lattice lattice, Triple* begin, Triple* end) {
  std::sort(begin, end, [&](Triple s, Triple t) {
    const Hinge a(lattice, s);
    const Hinge b(lattice, t);
    return Proportional(a, b) ? Norm(a.source()) < Norm(b.source()) : a < b;
  });
  return std::unique(begin, end, [&](Triple s, Triple t) {
    return Proportional(Hinge(lattice, s), Hinge(lattice, t));
  });
}

}  // namespace

std::vector<Triple> SortedHinges(Disk disk, Window window) {
  std::vector<Triple> triples(4096);
  size_t count = 0;
  ForEachTripleRun(disk, window, [&](const TripleRun& run) {
    if (count + run.count > triples.size()) triples.resize(2 * (count + run.count));
    const TripleRun local = run;
    Triple* out = &triples[count];
    for (int32_t i = 0; i < local.count; ++i) out[i] = local[i];
    count += local.count;
    return true;
  });
  if (count == 0) return {};

  const double origin = static_cast<double>(window.low) - kTickError;
  const double scale =
      (kKeys - 1) / (static_cast<double>(window.high - window.low) + 2 * kTickError);
  std::vector<Item> items(count);
  for (uint32_t i = 0; i < count; ++i) {
    const double tick = ApproximateTick(Hinge(disk.lattice, triples[i]));
    items[i] = {static_cast<uint32_t>((tick - origin) * scale), i};
  }
  RadixSort(items);

  // Keys further apart than this are in the right order: it covers both errors and truncation.
  const auto doubt = static_cast<uint32_t>(2 * kTickError * scale) + 1;
  std::vector<Triple> sorted(count);
  Triple* out = sorted.data();
  for (size_t i = 0; i < count;) {
    Triple* const group = out;
    do {
      *out++ = triples[items[i++].index];
    } while (i < count && items[i].key - items[i - 1].key <= doubt);
    if (out - group > 1) out = Settle(disk.lattice, group, out);
  }
  sorted.resize(out - sorted.data());
  return sorted;
}

}  // namespace hingerot
