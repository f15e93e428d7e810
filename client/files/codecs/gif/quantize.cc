#include "client/files/codecs/gif/quantize.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "client/files/base/bytes.h"

namespace hingerot::files {
namespace {

constexpr size_t kSharedColors = 254;  // Leaves room for the fill and for transparency.
constexpr uint8_t kUnknown = 255;
constexpr size_t kMaxSamples = size_t{1} << 16;
constexpr uint32_t kTransparent = 1 << 24;

// The color as 0xbbggrr, or kTransparent.
uint32_t Key(const uint8_t* pixel, size_t channels) {
  return channels == 4 && pixel[3] < 128 ? kTransparent : pixel[0] | pixel[1] << 8 | pixel[2] << 16;
}

Rgb ColorOf(uint32_t key) { return Load<Rgb>(&key); }

void NotePartialAlpha(Notes& notes) {
  notes.Add("GIF has no partial transparency, so alpha is rounded", Loss::kValues);
}

IndexedFrame KeepPalette(const PictureInfo& info, std::string_view pixels, Notes& notes) {
  IndexedFrame frame = {{}, -1, std::string(pixels)};
  for (const PaletteEntry& entry : info.metadata.palette) {
    const auto index = static_cast<int>(frame.colors.size());
    frame.colors.push_back(ColorOf(entry[0] >> 8 | (entry[1] >> 8) << 8 | (entry[2] >> 8) << 16));
    if (entry[3] == 65535) continue;
    const bool is_used = pixels.find(static_cast<char>(index)) != std::string_view::npos;
    if (is_used && entry[3] != 0) NotePartialAlpha(notes);
    if (entry[3] >= 32768) continue;
    if (frame.transparent < 0) frame.transparent = index;
    if (!is_used || frame.transparent == index) continue;
    notes.Add("GIF has one transparent index, so the transparent entries are merged",
              Loss::kValues);
    std::replace(frame.indices.begin(), frame.indices.end(), static_cast<char>(index),
                 static_cast<char>(frame.transparent));
  }
  return frame;
}

// Returns false if there are more than 256 colors. Given the frame `below`, it makes an overlay.
bool IndexExactly(std::string_view pixels, std::string_view below, size_t channels,
                  IndexedFrame& frame) {
  frame.colors.clear();
  frame.transparent = -1;
  frame.is_overlay = !below.empty();
  constexpr int kSlotBits = 12;
  constexpr uint32_t kFree = ~0U;
  std::vector<std::pair<uint32_t, uint8_t>> table(1 << kSlotBits, {kFree, 0});
  for (size_t i = 0; i < frame.indices.size(); ++i) {
    uint32_t key = Key(Bytes(pixels) + i * channels, channels);
    if (frame.is_overlay && key == Key(Bytes(below) + i * channels, channels)) {
      key = kTransparent;
    } else if (frame.is_overlay && key == kTransparent) {
      return false;
    }
    size_t slot = key * 0x9e3779b1U >> (32 - kSlotBits);
    while (table[slot].first != key && table[slot].first != kFree) slot = (slot + 1) % table.size();
    if (table[slot].first == kFree) {
      if (frame.colors.size() == 256) return false;
      if (key == kTransparent) frame.transparent = static_cast<int>(frame.colors.size());
      table[slot] = {key, frame.colors.size()};
      frame.colors.push_back(ColorOf(key));
    }
    frame.indices[i] = static_cast<char>(table[slot].second);
  }
  return true;
}

// Some of the sampled colors, with the channel in which they vary most.
struct Box {
  explicit Box(std::span<Rgb> members) : colors(members) {
    const auto count = static_cast<double>(colors.size());
    for (size_t c = 0; c < 3; ++c) {
      double sum = 0;
      double squares = 0;
      for (const Rgb& color : colors) {
        sum += color[c];
        squares += color[c] * color[c];
      }
      mean[c] = static_cast<uint8_t>(std::lround(sum / count));
      if (const double spread = squares - sum * sum / count; spread > error) {
        error = spread;
        channel = c;
        threshold = sum / count;
      }
    }
  }

  std::span<Rgb> colors;
  Rgb mean{};
  size_t channel = 0;
  double threshold = 0;
  double error = 0;  // The sum of squared distances from the mean, in that channel.
};

// Splits the box with the greatest error at its mean, again and again. giflib's own quantizer sees
// only five bits a channel, which shows as bands in skies and skin.
std::vector<Rgb> ChooseColors(std::string_view pixels, size_t channels) {
  std::vector<Rgb> samples = {Rgb{}};
  const size_t step = (pixels.size() / channels / kMaxSamples | 1) * channels;
  for (size_t i = 0; i < pixels.size(); i += step) {
    const uint32_t key = Key(Bytes(pixels) + i, channels);
    if (key != kTransparent) samples.push_back(ColorOf(key));
  }
  std::vector<Box> boxes = {Box(samples)};
  while (boxes.size() < kSharedColors) {
    Box& worst = *std::max_element(boxes.begin(), boxes.end(),
                                   [](const Box& a, const Box& b) { return a.error < b.error; });
    if (worst.error < 0.25) break;  // Two different values give at least a half.
    const std::span<Rgb> colors = worst.colors;
    const auto middle = std::partition(colors.begin(), colors.end(), [&worst](const Rgb& color) {
      return color[worst.channel] < worst.threshold;
    });
    worst = Box({colors.begin(), middle});
    boxes.emplace_back(std::span(middle, colors.end()));
  }
  std::vector<Rgb> means;
  for (const Box& box : boxes) means.push_back(box.mean);
  return means;
}

uint8_t Nearest(const std::vector<Rgb>& colors, Rgb color) {
  std::pair<int, size_t> best = {INT32_MAX, 0};
  for (size_t i = 0; i < colors.size(); ++i) {
    int distance = 0;
    for (size_t c = 0; c < 3; ++c)
      distance += (colors[i][c] - color[c]) * (colors[i][c] - color[c]);
    best = std::min(best, {distance, i});
  }
  return best.second;
}

}  // namespace

IndexedFrame Quantizer::Index(const PictureInfo& info, std::string_view pixels, Notes& notes) {
  const std::string below = std::exchange(previous_, "");
  if (!info.metadata.palette.empty()) return KeepPalette(info, pixels, notes);
  const size_t channels = info.channels;
  bool is_partial = false;
  for (size_t i = 3; channels == 4 && i < pixels.size(); i += 4)
    is_partial |= Bytes(pixels)[i] % 255 != 0;
  if (is_partial) NotePartialAlpha(notes);
  IndexedFrame frame = {{}, -1, std::string(info.pixel_count(), '\0')};
  if (!IndexExactly(pixels, "", channels, frame) &&
      !(below.size() == pixels.size() && IndexExactly(pixels, below, channels, frame))) {
    notes.Add("GIF has 256 colors a frame, so the colors are approximated; .png keeps them",
              Loss::kValues);
    frame.is_overlay = false;
    Approximate(info, pixels, frame);
    return frame;
  }
  if (frames_ == Frames::kAny) previous_ = pixels;
  // Some readers give an animation alpha only if its first frame has a transparent index.
  if (frames_ != Frames::kOne && channels == 4 && frame.transparent < 0 &&
      frame.colors.size() < 256) {
    frame.transparent = static_cast<int>(frame.colors.size());
    frame.colors.emplace_back();
  }
  return frame;
}

void Quantizer::Approximate(const PictureInfo& info, std::string_view pixels, IndexedFrame& frame) {
  const size_t channels = info.channels;
  if (shared_colors_.empty() || frames_ == Frames::kAny) {
    shared_colors_ = ChooseColors(pixels, channels);
    nearest_.assign(1 << 18, kUnknown);
  }
  // The first frame may have shown no fill. A frame that shows any most likely has it in a corner.
  const uint32_t corner = Key(Bytes(pixels), channels);
  const size_t corner_index = shared_colors_.size();
  frame.colors = shared_colors_;
  frame.colors.push_back(ColorOf(corner));
  frame.transparent = channels == 4 ? static_cast<int>(frame.colors.size()) : -1;
  frame.colors.push_back({});
  for (size_t i = 0; i < frame.indices.size(); ++i) {
    const uint32_t key = Key(Bytes(pixels) + i * channels, channels);
    if (key == kTransparent || key == corner) {
      frame.indices[i] = static_cast<char>(key == kTransparent ? frame.transparent : corner_index);
      continue;
    }
    uint8_t& index = nearest_[(key >> 2 & 0x3f) | (key >> 4 & 0xfc0) | (key >> 6 & 0x3f000)];
    if (index == kUnknown) index = Nearest(shared_colors_, ColorOf(key));
    frame.indices[i] = static_cast<char>(index);
  }
}

}  // namespace hingerot::files
