#include "core/src/sweep/delta_log.h"

#include <algorithm>

namespace hingerot {
namespace {

// Cells handled together: a fixed count lets the compiler vectorize.
constexpr size_t kBlock = 64;

// How many of `cells` cells differ between `a` and `b`. It stops early once it reaches `enough`.
size_t CountDifferences(const uint8_t* a, const uint8_t* b, size_t cells, size_t cell_bytes,
                        size_t enough) {
  size_t count = 0;
  WithCellBytes(cell_bytes, [&](auto bytes) {
    size_t cell = 0;
    for (; cell + kBlock <= cells && count < enough; cell += kBlock) {
      const uint8_t* x = a + cell * bytes;
      const uint8_t* y = b + cell * bytes;
      uint8_t differing = 0;
      for (size_t i = 0; i < kBlock; ++i)
        differing += CellsDiffer(x + i * bytes, y + i * bytes, bytes);
      count += differing;
    }
    for (; cell < cells && count < enough; ++cell) {
      count += CellsDiffer(a + cell * bytes, b + cell * bytes, bytes);
    }
  });
  return count;
}

}  // namespace

void DeltaLog::Reserve(size_t writes, size_t frames) {
  if (cells_.size() < writes) {
    // Growing by a known factor keeps the log within the memory that a sweep declares.
    if (writes_ == 0) cells_ = std::vector<uint32_t>(), values_ = std::vector<uint8_t>();
    const size_t room = writes + writes / 8;
    cells_.reserve(room), cells_.resize(room);
    values_.reserve(room * cell_bytes_), values_.resize(room * cell_bytes_);
  }
  if (ends_.size() < frames) ends_.resize(2 * frames);
}

void DeltaLog::MergeFrames(const uint8_t* buffer) {
  frames_ = 0;
  Append(0, 1, [&](auto writer) {
    for (size_t i = 0; i < writer.writes; ++i) {
      std::memcpy(writer.values + i * writer.bytes, buffer + writer.cells[i] * writer.bytes,
                  writer.bytes);
    }
    writer.EndFrame();
    return writer;
  });
}

bool DeltaLog::SetToDifference(std::span<const uint8_t> before, std::span<const uint8_t> after) {
  Truncate(0);
  const size_t cells = after.size() / cell_bytes_;
  const size_t too_many = (after.size() + write_bytes() - 1) / write_bytes();
  const size_t writes = CountDifferences(before.data(), after.data(), cells, cell_bytes_, too_many);
  if (writes >= too_many) return false;
  Append(writes, 1, [&, old = before.data(), now = after.data()](auto writer) {
    const auto bytes = writer.bytes;
    for (size_t first = 0; first < cells; first += kBlock) {
      const size_t end = std::min(first + kBlock, cells);
      if (std::memcmp(old + first * bytes, now + first * bytes, (end - first) * bytes) == 0)
        continue;
      for (size_t i = first; i < end; ++i) {
        writer.Add(i, now + i * bytes, CellsDiffer(old + i * bytes, now + i * bytes, bytes));
      }
    }
    writer.EndFrame();
    return writer;
  });
  return true;
}

}  // namespace hingerot
