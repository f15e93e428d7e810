// A record of the writes that take a buffer of cells from one frame to the next ones.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "core/support/cell_bytes.h"

namespace hingerot {

class DeltaLog {
 public:
  // Appends to a log that has room. A hot loop keeps it in registers.
  template <class Bytes>
  struct Writer {
    Bytes bytes;
    uint32_t* cells;
    uint8_t* values;
    uint32_t* next_end;
    size_t writes;

    // Records a write only if `keep`, but does the same work either way.
    void Add(size_t cell, const uint8_t* value, bool keep = true) {
      cells[writes] = static_cast<uint32_t>(cell);
      std::memcpy(values + writes * bytes, value, bytes);
      writes += keep;
    }
    // Stores a value in `frame`, and records that if it changes the cell.
    [[gnu::always_inline]] void Overwrite(size_t cell, uint8_t* frame, const uint8_t* value) {
      uint8_t* const target = frame + cell * bytes;
      Add(cell, value, CellsDiffer(target, value, bytes));
      std::memcpy(target, value, bytes);
    }
    void EndFrame() { *next_end++ = static_cast<uint32_t>(writes); }
  };

  explicit DeltaLog(size_t cell_bytes) : cell_bytes_(cell_bytes) {}

  size_t writes() const { return writes_; }
  size_t frames() const { return frames_; }
  size_t write_bytes() const { return sizeof(uint32_t) + cell_bytes_; }
  size_t bytes() const { return writes_ * write_bytes(); }
  size_t last_frame_bytes() const {
    return (writes_ - (frames_ > 1 ? ends_[frames_ - 2] : 0)) * write_bytes();
  }

  std::span<const uint32_t> cells() const { return {cells_.data(), writes_}; }
  std::span<const uint8_t> values() const { return {values_.data(), writes_ * cell_bytes_}; }
  std::span<const uint32_t> ends() const { return {ends_.data(), frames_}; }

  // Calls `body` with a Writer that has room for so many more writes and frames. It returns the
  // Writer as it left it.
  template <class Body>
  void Append(size_t writes, size_t frames, Body&& body) {
    WithCellBytes(cell_bytes_, [&](auto bytes) { AppendWith(bytes, writes, frames, body); });
  }

  // The same, for a caller that knows the size of a cell.
  template <class Bytes, class Body>
  void AppendWith(Bytes bytes, size_t writes, size_t frames, Body&& body) {
    Reserve(writes_ + writes + 1, frames_ + frames);
    const Writer<Bytes> done =
        body(Writer<Bytes>{bytes, cells_.data(), values_.data(), ends_.data() + frames_, writes_});
    writes_ = done.writes;
    frames_ = done.next_end - ends_.data();
  }

  // Keeps the first `frames` frames.
  void Truncate(size_t frames) {
    frames_ = frames;
    writes_ = frames == 0 ? 0 : ends_[frames - 1];
  }

  // Forgets where frames end, but keeps their writes.
  void ForgetFrames() { frames_ = 0; }

  // Makes one frame of all the writes, giving each the final value of its cell in `buffer`.
  void MergeFrames(const uint8_t* buffer);

  // Replaces the log with one frame that takes `before` to `after`, unless that would take as
  // many bytes as `after` itself.
  bool SetToDifference(std::span<const uint8_t> before, std::span<const uint8_t> after);

 private:
  void Reserve(size_t writes, size_t frames);

  size_t cell_bytes_;
  size_t writes_ = 0;
  size_t frames_ = 0;
  std::vector<uint32_t> cells_;
  std::vector<uint8_t> values_;
  std::vector<uint32_t> ends_;
};

}  // namespace hingerot
