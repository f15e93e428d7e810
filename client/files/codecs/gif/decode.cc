// Paints the blocks of a GIF as a browser shows them.
#include <algorithm>
#include <map>

#include "client/files/codecs/gif/blocks.h"

namespace hingerot::files {
namespace {

PaletteEntry ColorOf(const GifBlock& block, int index) {
  PaletteEntry entry = {0, 0, 0, static_cast<uint16_t>(index == block.transparent ? 0 : 65535)};
  for (size_t c = 0, at = size_t{3} * index; c < 3 && at < block.colors.size(); ++c) {
    entry[c] = 257 * Bytes(block.colors)[at + c];
  }
  return entry;
}

// The colors of some blocks: those of the first at their own indices, and then any others. Past 256
// it only knows that they are too many.
class Colors {
 public:
  void Add(const GifBlock& block, bool shows_clear) {
    const bool first = entries_.empty();
    const int count = static_cast<int>(block.colors.size() / 3);
    for (int i = 0; i < (first ? std::max(count, block.transparent + 1) : count) && fit(); ++i) {
      const PaletteEntry entry = ColorOf(block, i);
      if (first || (i != block.transparent && !indices_.contains(entry))) Append(entry);
    }
    if (first) clear_ = block.transparent;
    if (shows_clear && clear_ < 0) {
      clear_ = static_cast<int>(entries_.size());
      Append({});
    }
  }

  bool fit() const { return entries_.size() <= 256; }
  bool has_clear() const { return clear_ >= 0; }
  uint8_t clear() const { return fit() && has_clear() ? clear_ : 0; }
  const std::vector<PaletteEntry>& entries() const { return entries_; }

  // Requires fit(). An index past every palette stays, and will be black.
  uint8_t IndexOf(const GifBlock& block, size_t index) const {
    const PaletteEntry entry = ColorOf(block, static_cast<int>(index));
    if (index >= entries_.size() ? 3 * index >= block.colors.size() : entries_[index] == entry)
      return index;
    const auto found = indices_.find(entry);
    return found != indices_.end() ? found->second : 0;
  }

 private:
  void Append(const PaletteEntry& entry) {
    indices_.emplace(entry, entries_.size());
    entries_.push_back(entry);
  }

  std::vector<PaletteEntry> entries_;
  std::map<PaletteEntry, size_t> indices_;
  int clear_ = -1;
};

class GifDecoder final : public Decoder {
 public:
  absl::Status Open(Decoding& d, Contents& contents) override {
    HINGEROT_ASSIGN_OR_RETURN(blocks_, GifBlocks::Open(d));
    GifBlocks scan = blocks_;
    bool is_bare = true;
    bool is_timed = false;
    bool overlaps = false;
    std::vector<bool> painted;
    for (;; ++count_) {
      HINGEROT_ASSIGN_OR_RETURN(const std::optional<GifBlock> block, scan.Next(d));
      if (!block) break;
      const Part& part = block->part;
      if (count_ == 0) {
        info_.width = std::max(scan.width(), part.left + part.width);
        info_.height = std::max(scan.height(), part.top + part.height);
        HINGEROT_RETURN_IF_ERROR(
            CheckSize(info_.width, info_.height, 1, SampleType::kUint8, d.options.max_bytes));
      }
      const Part shown = Clipped(part);
      const bool hides_all =
          shown.width == info_.width && shown.height == info_.height && block->transparent < 0;
      if (count_ == 0) first_colors_.Add(*block, !hides_all);
      all_colors_.Add(*block, is_bare && !hides_all);
      is_bare =
          part.disposal == Disposal::kClear || (is_bare && part.disposal == Disposal::kRestore);
      // A block that hides all is a whole picture, so it is no part of one.
      is_timed |= block->hundredths > 0 || part.disposal != Disposal::kKeep || hides_all;
      if (!is_timed && !overlaps) overlaps = Mark(shown, painted);
    }
    if (count_ == 0) return scan.met_trailer() ? d.Damaged("it holds no picture") : d.CutOff();
    info_.metadata = std::move(d.metadata());
    // Blocks with no time of their own are one picture. Those that paint over each other could as
    // well be frames, and stay frames for a caller that keeps them all.
    is_still_ = count_ == 1 || (!is_timed && !scan.plays() && !(overlaps && d.options.all_pages));
    if (is_still_) {
      if (overlaps)
        d.notes.Add(Cat("its ", count_, " blocks have no delays, and are drawn as one picture"),
                    Loss::kPages);
      return absl::OkStatus();
    }
    contents = {count_, scan.plays().value_or(1)};
    if (!scan.met_trailer())
      d.notes.Add("the file has no trailer, so later frames may have been cut off");
    return absl::OkStatus();
  }

  absl::Status Read(uint64_t page, Decoding& d) override {
    const Colors& colors =
        page == 0 && !is_still_ && !d.options.all_pages ? first_colors_ : all_colors_;
    if (!screen_) {
      info_.channels = colors.fit() ? 1 : colors.has_clear() ? 4 : 3;
      HINGEROT_RETURN_IF_ERROR(CheckSize(info_.width, info_.height, info_.channels,
                                         SampleType::kUint8, d.options.max_bytes));
      info_.metadata.color_model = colors.fit() ? ColorModel::kPalette : ColorModel::kRgb;
      if (colors.fit()) info_.metadata.palette = colors.entries();
      if (info_.channels == 4) info_.metadata.alpha = Alpha::kStraight;
      screen_.emplace(info_, colors.clear());
    }
    int hundredths = 0;
    for (; painted_ < (is_still_ ? count_ : page + 1); ++painted_) {
      HINGEROT_ASSIGN_OR_RETURN(const std::optional<GifBlock> block, blocks_.Next(d));
      if (!block) return d.CutOff();
      HINGEROT_RETURN_IF_ERROR(Paint(*block, colors, d));
      hundredths = block->hundredths;
    }
    d.picture = painted_ == count_ ? screen_->Take() : screen_->picture();
    if (!is_still_) d.picture.seconds = hundredths / 100.0;
    return absl::OkStatus();
  }

 private:
  Part Clipped(Part part) const {
    part.left = std::min(part.left, info_.width);
    part.top = std::min(part.top, info_.height);
    part.width = std::min(part.width, info_.width - part.left);
    part.height = part.width == 0 ? 0 : std::min(part.height, info_.height - part.top);
    return part;
  }

  // Returns whether any of its pixels was marked before.
  bool Mark(const Part& part, std::vector<bool>& painted) const {
    painted.resize(info_.pixel_count());
    for (ptrdiff_t y = part.top; y < part.top + part.height; ++y) {
      const auto row = painted.begin() + y * info_.width + part.left;
      if (std::find(row, row + part.width, true) != row + part.width) return true;
      std::fill_n(row, part.width, true);
    }
    return false;
  }

  absl::Status Paint(const GifBlock& block, const Colors& colors, const Decoding& d) {
    const size_t stride = block.part.width;
    if (stride * block.part.height > d.options.max_bytes)
      return d.Damaged("a frame is far larger than the picture");
    HINGEROT_ASSIGN_OR_RETURN(const std::string indices, block.Indices(d));
    std::array<std::array<uint8_t, 4>, 256> pixels{};
    for (int i = 0; i < 256; ++i) {
      const PaletteEntry entry = ColorOf(block, i);
      std::transform(entry.begin(), entry.end(), pixels[i].begin(), [](int v) { return v >> 8; });
      if (colors.fit()) pixels[i][0] = colors.IndexOf(block, i);
    }
    const Part part = Clipped(block.part);
    const size_t channels = info_.channels;
    screen_->Begin(part);
    for (int y = 0; y < part.height; ++y) {
      const uint8_t* from = Bytes(indices) + y * stride;
      uint8_t* to = screen_->row(y);
      for (int x = 0; x < part.width; ++x) {
        for (size_t c = 0; c < channels && from[x] != block.transparent; ++c)
          to[x * channels + c] = pixels[from[x]][c];
      }
    }
    return absl::OkStatus();
  }

  GifBlocks blocks_;
  PictureInfo info_;
  Colors first_colors_;
  Colors all_colors_;
  uint64_t count_ = 0;
  bool is_still_ = false;

  uint64_t painted_ = 0;
  std::optional<Screen> screen_;
};

}  // namespace

std::unique_ptr<Decoder> MakeGifDecoder() { return std::make_unique<GifDecoder>(); }

}  // namespace hingerot::files
