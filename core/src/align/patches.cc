#include "core/src/align/patches.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <optional>

#include "absl/strings/str_cat.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::align {
namespace {

using Kind = SampleFormat::Kind;

// So many squares of 16-bit numbers sum to less than 2^62.
constexpr uint64_t kMaxNarrowSamples = uint64_t{1} << 30;
constexpr uint64_t kSignBit = uint64_t{1} << 63;
constexpr int kFloatBits = 62;
constexpr int32_t kRowsBetweenPolls = 64;

template <class T>
T Load(const uint8_t* at) {
  T value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

uint64_t LoadBits(const uint8_t* at, int32_t bytes) {
  if (bytes <= 2) return bytes == 1 ? *at : Load<uint16_t>(at);
  return bytes == 4 ? Load<uint32_t>(at) : Load<uint64_t>(at);
}

double LoadFloat(const uint8_t* at, int32_t bytes) {
  if (bytes > 2) return bytes == 4 ? Load<float>(at) : Load<double>(at);
  const int bits = Load<uint16_t>(at);
  const int exponent = bits >> 10 & 31;
  const int digits = (bits & 1023) | (exponent > 0 ? 1024 : 0);
  const double size = exponent == 31 ? HUGE_VAL : std::ldexp(digits, std::max(exponent, 1) - 25);
  return bits >> 15 != 0 ? -size : size;
}

// The pixels of one picture that a search can read.
struct Source {
  const char* name;
  const ImageView& image;
  Center center;
  Disk disk;
  // A turning disk also reaches each cell that it overlaps, short of the cell's middle.
  bool turns;
  const Resources& resources;
  std::span<const uint8_t> mask = {};

  // Calls visit(cell of the square, pixel's bytes).
  template <class Visit>
  absl::Status ForEachPixel(Visit visit) const {
    const Canvas canvas = Canvas::Around(center, image.width, image.height);
    const Square square(disk);
    const int32_t top = 2 * disk.radius - Parity(disk.lattice);
    for (int32_t y = top; y >= -top; y -= 2) {
      if (y / 2 % kRowsBetweenPolls == 0 && resources.cancelled && resources.cancelled()) {
        return absl::CancelledError("the call was cancelled");
      }
      const int32_t end = turns ? ReachEnd(y, top) : RowEnd(disk, y);
      for (int32_t x = -end; x <= end; x += 2) {
        const int64_t pixel = canvas.CellAt({x, y});
        if (!mask.empty() && mask[pixel] == 0) continue;
        visit(square.CellAt({x, y}), &image.pixels[pixel * image.pixel_bytes]);
      }
    }
    return absl::OkStatus();
  }

  // Calls visit(number of the sample in the square, sample's bytes).
  template <class Visit>
  absl::Status ForEachSample(int32_t bytes, Visit visit) const {
    const int32_t channels = image.pixel_bytes / bytes;
    return ForEachPixel([&](ptrdiff_t cell, const uint8_t* pixel) {
      for (ptrdiff_t c = 0; c < channels; ++c) visit(cell * channels + c, pixel + c * bytes);
    });
  }

  int32_t ReachEnd(int32_t y, int32_t top) const {
    const int64_t edge = std::max(std::abs(y) - 1, 0);
    const auto end = static_cast<int32_t>(FloorSqrt(disk.MaxNorm() - edge * edge)) + 1;
    return std::min(end - ((end ^ top) & 1), top);
  }
};

absl::StatusOr<bool> IsOneColor(const Source& source) {
  const uint8_t* first = nullptr;
  bool same = true;
  HINGEROT_RETURN_IF_ERROR(source.ForEachPixel([&](ptrdiff_t, const uint8_t* pixel) {
    if (first == nullptr) first = pixel;
    same = same && std::memcmp(pixel, first, source.image.pixel_bytes) == 0;
  }));
  return same;
}

// Maps samples to the least whole numbers that keep their differences in proportion.
class Scale {
 public:
  static absl::StatusOr<Scale> For(std::span<const Source> sources, SampleFormat format) {
    Scale scale(format);
    if (format.kind == Kind::kFloat) HINGEROT_RETURN_IF_ERROR(scale.FitFloats(sources));
    uint64_t some = 0;
    uint64_t all = UINT64_MAX;
    for (const Source& source : sources) {
      HINGEROT_RETURN_IF_ERROR(
          source.ForEachSample(format.bytes, [&](ptrdiff_t, const uint8_t* at) {
            const uint64_t level = scale.Level(at);
            scale.low_ = std::min(scale.low_, level);
            scale.high_ = std::max(scale.high_, level);
            some |= level, all &= level;
          }));
    }
    scale.shift_ = some == all ? 0 : std::countr_zero(some ^ all);
    return scale;
  }

  uint64_t operator()(const uint8_t* sample) const { return (Level(sample) - low_) >> shift_; }
  uint64_t largest() const { return (high_ - low_) >> shift_; }
  int exponent() const { return exponent_ + shift_; }

 private:
  explicit Scale(SampleFormat format) : format_(format) {}

  // The sample in steps of 2^exponent_, plus a constant.
  uint64_t Level(const uint8_t* at) const {
    if (format_.kind == Kind::kFloat) {
      return std::llrint(std::ldexp(LoadFloat(at, format_.bytes), -exponent_)) ^ kSignBit;
    }
    const uint64_t bits = LoadBits(at, format_.bytes);
    return format_.kind == Kind::kSigned ? bits ^ (kSignBit >> (64 - 8 * format_.bytes)) : bits;
  }

  absl::Status FitFloats(std::span<const Source> sources) {
    double largest = 0;
    for (const Source& source : sources) {
      const uint8_t* bad = nullptr;
      HINGEROT_RETURN_IF_ERROR(
          source.ForEachSample(format_.bytes, [&](ptrdiff_t, const uint8_t* at) {
            const double value = LoadFloat(at, format_.bytes);
            if (!std::isfinite(value) && bad == nullptr) bad = at;
            largest = std::max(largest, std::abs(value));
          }));
      if (bad != nullptr) return NotFinite(source, bad);
    }
    std::frexp(largest, &exponent_);
    exponent_ -= kFloatBits;
    return absl::OkStatus();
  }

  static absl::Status NotFinite(const Source& source, const uint8_t* at) {
    const int64_t pixel = (at - source.image.pixels.data()) / source.image.pixel_bytes;
    const std::string message = absl::StrCat(
        "the ", source.name, " picture has NaN or an infinity at column ",
        pixel % source.image.width, ", row ", pixel / source.image.width, "; replace it, ",
        source.turns ? "" : "mask it out, ", "use a smaller radius or count differing pixels");
    return Blame(absl::InvalidArgumentError(message), {reasons::kUnsuitedToImage, source.name});
  }

  SampleFormat format_;
  int exponent_ = 0;
  int shift_ = 0;
  uint64_t low_ = UINT64_MAX;
  uint64_t high_ = 0;
};

using Sources = std::span<const Source, 2>;

// Makes both planes, and has fill(which source, its plane) write each.
template <class Number, class Fill>
absl::Status MakePlanes(Patches& patches, Fill fill) {
  auto& planes = patches.planes.emplace<Planes<Number>>();
  for (const int which : {0, 1}) {
    std::vector<Number>& plane = which == 0 ? planes.fixed : planes.turned;
    plane.resize(Square(patches.disk).cells() * patches.channels);
    HINGEROT_RETURN_IF_ERROR(fill(which, plane.data()));
  }
  return absl::OkStatus();
}

absl::Status CopyBytes(Sources sources, Patches& patches) {
  const int32_t bytes = sources[0].image.pixel_bytes;
  patches.channels = (bytes + 7) / 8;
  const auto fill = [&](int which, auto* plane) {
    return sources[which].ForEachPixel([&](ptrdiff_t cell, const uint8_t* pixel) {
      std::memcpy(plane + cell * patches.channels, pixel, bytes);
    });
  };
  return bytes <= 4 ? MakePlanes<uint32_t>(patches, fill) : MakePlanes<uint64_t>(patches, fill);
}

bool SumsAreNarrow(Disk disk, int32_t channels) {
  return Square(disk).cells() * channels <= kMaxNarrowSamples;
}

absl::Status CopySamples(Sources sources, const AlignOptions& options, Patches& patches) {
  const SampleFormat format = options.format;
  // A difference needs one scale. A correlation ignores scales, so each picture keeps all its bits.
  const bool shared = options.score == Score::kSquaredDifference;
  HINGEROT_ASSIGN_OR_RETURN(const Scale fixed, Scale::For(sources.first(shared ? 2 : 1), format));
  HINGEROT_ASSIGN_OR_RETURN(const Scale turned,
                            shared ? fixed : Scale::For(sources.last(1), format));
  patches.channels = sources[0].image.pixel_bytes / format.bytes;
  patches.exponent = fixed.exponent();
  const auto fill = [&]<class Number>(int which, Number* plane) {
    const Scale scale = which == 0 ? fixed : turned;
    return sources[which].ForEachSample(format.bytes, [&](ptrdiff_t i, const uint8_t* at) {
      plane[i] = static_cast<Number>(scale(at));
    });
  };
  const bool narrow = std::max(fixed.largest(), turned.largest()) <= UINT16_MAX &&
                      SumsAreNarrow(patches.disk, patches.channels);
  return narrow ? MakePlanes<uint16_t>(patches, fill) : MakePlanes<uint64_t>(patches, fill);
}

}  // namespace

uint64_t PatchBytes(Disk disk, int32_t pixel_bytes, const AlignOptions& options) {
  const int32_t channels = pixel_bytes / options.format.bytes;
  const bool narrow = options.format.kind != Kind::kFloat && options.format.bytes <= 2 &&
                      SumsAreNarrow(disk, channels);
  const int32_t label_bytes = pixel_bytes <= 4 ? 4 : (pixel_bytes + 7) / 8 * 8;
  const int32_t cell_bytes =
      options.score == Score::kDifferingPixels ? label_bytes : channels * (narrow ? 2 : 8);
  return Square(disk).cells() * (2 * cell_bytes + 1);
}

absl::StatusOr<Patches> CutPatches(const ImageView& fixed, const ImageView& turned,
                                   const AlignOptions& options, const AlignPlan& plan,
                                   const Resources& resources) {
  Source sources[] = {{"fixed", fixed, plan.fixed_center, plan.disk, true, resources},
                      {"turned", turned, plan.turned_center, plan.disk, false, resources}};
  Patches patches = {.disk = plan.disk};
  // Before the mask applies: a masked region of one color can still be found in the other picture.
  for (const Source& source : sources) {
    HINGEROT_ASSIGN_OR_RETURN(const bool one_color, IsOneColor(source));
    patches.featureless |= one_color;
  }
  sources[1].mask = options.mask;
  if (!options.mask.empty()) patches.mask.resize(Square(plan.disk).cells());
  HINGEROT_RETURN_IF_ERROR(sources[1].ForEachPixel([&](ptrdiff_t cell, const uint8_t*) {
    ++patches.pixels;
    if (!patches.mask.empty()) patches.mask[cell] = 1;
  }));
  patches.featureless |= patches.pixels == 0;
  if (patches.featureless) return patches;
  HINGEROT_RETURN_IF_ERROR(options.score == Score::kDifferingPixels
                               ? CopyBytes(sources, patches)
                               : CopySamples(sources, options, patches));
  return patches;
}

}  // namespace hingerot::align
