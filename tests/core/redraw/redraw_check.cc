#include "tests/core/redraw/redraw_check.h"

#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <new>
#include <numeric>
#include <random>
#include <span>

#include "hwy/targets.h"
#include "tests/support/model.h"

namespace hingerot::testing {
namespace {

model::Cells ToModel(Canvas canvas) {
  return {{canvas.top_left.x, canvas.top_left.y}, canvas.width, canvas.height};
}

template <class To, class From>
std::vector<To> Reinterpret(const std::vector<From>& from) {
  std::vector<To> to(from.size() * sizeof(From) / sizeof(To));
  std::memcpy(to.data(), from.data(), to.size() * sizeof(To));
  return to;
}

std::string Describe(Canvas canvas) {
  return std::to_string(canvas.width) + "x" + std::to_string(canvas.height) + " from " +
         std::to_string(canvas.top_left.x) + "," + std::to_string(canvas.top_left.y);
}

// Planes, between two pages that cannot be touched. They lie against one of the two.
class Buffer {
 public:
  Buffer(int64_t row_bytes, int64_t rows, int64_t count, Arrangement arrangement) {
    const int64_t row_stride = row_bytes + arrangement.gap;
    const int64_t plane_stride = row_stride * rows + arrangement.gap;
    const int64_t size = plane_stride * count - 2 * arrangement.gap;
    const int64_t page = sysconf(_SC_PAGESIZE);
    const int64_t usable = (size + page - 1) / page * page;
    mapped_ = usable + 2 * page;
    memory_ = mmap(nullptr, mapped_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    uint8_t* const first_page = static_cast<uint8_t*>(memory_) + page;
    if (mprotect(first_page, usable, PROT_READ | PROT_WRITE) != 0) throw std::bad_alloc();
    pages_ = {first_page, static_cast<size_t>(usable)};
    std::ranges::fill(pages_, kBlank);
    bytes_ = arrangement.at_start ? pages_.first(size) : pages_.last(size);
    planes_ = arrangement.upwards
                  ? Planes<uint8_t>{&bytes_[size - row_bytes], -row_stride, count, -plane_stride}
                  : Planes<uint8_t>{bytes_.data(), row_stride, count, plane_stride};
  }
  Buffer(const Buffer&) = delete;
  ~Buffer() { munmap(memory_, mapped_); }

  std::span<uint8_t> bytes() const { return bytes_; }
  Planes<uint8_t> planes() const { return planes_; }
  Planes<const uint8_t> const_planes() const {
    return {planes_.data, planes_.row_stride, planes_.count, planes_.plane_stride};
  }

  static constexpr uint8_t kBlank = 0xA5;
  int64_t BytesNotBlank() const { return std::ssize(pages_) - std::ranges::count(pages_, kBlank); }

 private:
  void* memory_;
  size_t mapped_;
  std::span<uint8_t> pages_;
  std::span<uint8_t> bytes_;
  Planes<uint8_t> planes_;
};

// The fill, and the pixels of some planes, by number.
class Palette {
 public:
  Palette(int64_t pixels, int32_t pixel_bytes, int64_t planes = 1)
      : pixel_bytes_(pixel_bytes), planes_(planes), bytes_((pixels + planes) * pixel_bytes) {
    std::minstd_rand random(1);
    for (uint8_t& byte : bytes_) byte = static_cast<uint8_t>(random() >> 8);
  }

  Layout LayoutOf(Canvas source, Canvas canvas, Border border) const {
    Layout layout = {source, canvas, pixel_bytes_, {}, std::span(bytes_).first(pixel_bytes_),
                     border};
    if (pixel_bytes_ <= kMaxPixelBytes) std::memcpy(&layout.fill, bytes_.data(), pixel_bytes_);
    return layout;
  }

  std::unique_ptr<Buffer> Paint(std::span<const uint32_t> numbers, int64_t width,
                                Arrangement arrangement = {}) const {
    auto buffer = Blank(numbers, width, arrangement);
    ForEachPixel(numbers, width, *buffer, [&](uint8_t* place, const uint8_t* pixel) {
      std::memcpy(place, pixel, pixel_bytes_);
    });
    return buffer;
  }

  // How many pixels `draw` gets wrong, and other bytes it changes: all pixels, if it fails.
  template <class Draw>
  int64_t Mistakes(std::span<const uint32_t> expected, int64_t width, Draw draw,
                   Arrangement arrangement = {}) const {
    const auto out = Blank(expected, width, arrangement);
    if (!draw(*out).ok()) return std::ssize(expected);
    int64_t wrong = 0;
    ForEachPixel(expected, width, *out, [&](uint8_t* place, const uint8_t* pixel) {
      wrong += std::memcmp(place, pixel, pixel_bytes_) != 0;
      std::memset(place, Buffer::kBlank, pixel_bytes_);
    });
    return wrong + out->BytesNotBlank();
  }

 private:
  std::unique_ptr<Buffer> Blank(std::span<const uint32_t> numbers, int64_t width,
                                Arrangement arrangement) const {
    return std::make_unique<Buffer>(width * pixel_bytes_, std::ssize(numbers) / width, planes_,
                                    arrangement);
  }

  // Each plane has other pixels, but the same fill.
  template <class Visit>
  void ForEachPixel(std::span<const uint32_t> numbers, int64_t width, const Buffer& buffer,
                    Visit visit) const {
    for (int64_t plane = 0; plane < planes_; ++plane) {
      for (int64_t row = 0; row < std::ssize(numbers) / width; ++row) {
        uint8_t* place = buffer.planes().Row(plane, row);
        for (const uint32_t number : numbers.subspan(row * width, width)) {
          visit(place, &bytes_[number == 0 ? 0 : (number + plane) * pixel_bytes_]);
          place += pixel_bytes_;
        }
      }
    }
  }

  int32_t pixel_bytes_;
  int64_t planes_;
  std::vector<uint8_t> bytes_;
};

std::vector<uint32_t> CountFromOne(size_t count) {
  std::vector<uint32_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 1);
  return numbers;
}

}  // namespace

void PrintTo(const Mistakes& m, std::ostream* out) {
  *out << "wrong pixels: " << m.filled << " filled, " << m.first_layer << " of the first layer, "
       << m.both_layers << " of both layers, " << m.undrawn << " undrawn";
}

Reference::Reference(const std::string& angle, Canvas source, Canvas canvas, Border border)
    : angle_(Angle::Parse(angle).value()), source_(source), canvas_(canvas), border_(border) {
  constexpr const char* kBorders[] = {"constant", "edge", "reflect", "symmetric", "wrap"};
  const model::Turn turn(angle);
  const auto image = Reinterpret<uint8_t>(CountFromOne(source.cells()));
  const std::vector<uint8_t> fill(sizeof(uint32_t), 0);
  filled_ = Reinterpret<uint32_t>(turn.Filled(image, ToModel(source), ToModel(canvas), fill,
                                              kBorders[static_cast<int>(border)]));
  layers_ = Reinterpret<uint32_t>(turn.Layers(image, ToModel(source), ToModel(canvas), fill));
  undrawn_.resize(source.cells());
  for (const uint32_t number : layers_) {
    if (number != 0) undrawn_[number - 1] = number;
  }
}

Mistakes Reference::Check(int32_t pixel_bytes, const Resources& resources,
                          redraw::Filter& filter) const {
  const Palette palette(static_cast<int64_t>(source_.cells()), pixel_bytes);
  const Layout layout = palette.LayoutOf(source_, canvas_, border_);
  const auto image = palette.Paint(CountFromOne(source_.cells()), source_.width);
  const auto layers = palette.Paint(layers_, canvas_.width);
  const auto fill = [&](const Buffer& out) {
    return redraw::DrawFilled(image->bytes(), layout, angle_, out.bytes(), resources, filter);
  };
  const auto layer = [&](const Buffer& out) {
    return redraw::DrawLayers(image->bytes(), layout, angle_, out.bytes(), resources, filter);
  };
  const auto undraw = [&](const Buffer& out) {
    return redraw::UndrawLayers(layers->bytes(), layout, angle_, out.bytes(), resources, filter);
  };
  int64_t filled = 0;
  for (const bool in_place : {true, false}) {
    filter.in_place = in_place;
    filled += palette.Mistakes(filled_, canvas_.width, fill);
  }
  return {filled, palette.Mistakes(std::span(layers_).first(canvas_.cells()), canvas_.width, layer),
          palette.Mistakes(layers_, canvas_.width, layer),
          palette.Mistakes(undrawn_, source_.width, undraw)};
}

Mistakes Reference::CheckPlanes(int32_t pixel_bytes, int64_t count, Arrangement input,
                                Arrangement output, const Resources& resources) const {
  const Palette palette(static_cast<int64_t>(source_.cells()), pixel_bytes, count);
  const Layout layout = palette.LayoutOf(source_, canvas_, border_);
  const auto images = palette.Paint(CountFromOne(source_.cells()), source_.width, input);
  const auto fill = [&](const Buffer& out) {
    return DrawFilledPlanes(images->const_planes(), layout, angle_, out.planes(), resources);
  };
  const auto mistakes_in_layers = [&](int32_t layers) {
    const auto draw = [&](const Buffer& out) {
      return DrawLayersPlanes(images->const_planes(), layout, layers, angle_, out.planes(),
                              resources);
    };
    return palette.Mistakes(std::span(layers_).first(layers * canvas_.cells()), canvas_.width, draw,
                            output);
  };
  return {palette.Mistakes(filled_, canvas_.width, fill, output), mistakes_in_layers(1),
          mistakes_in_layers(2)};
}

Mistakes Reference::Check(int32_t pixel_bytes, const Resources& resources) const {
  redraw::Filter filter;
  return Check(pixel_bytes, resources, filter);
}

void ForEachSimdTarget(const std::function<void()>& function) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    function();
  }
  hwy::SetSupportedTargetsForTest(0);
}

void ExpectExact(const std::string& angle, Canvas source, Canvas canvas,
                 const std::vector<int32_t>& pixel_sizes, const Resources& resources,
                 Border border) {
  SCOPED_TRACE(angle + ": " + Describe(source) + " onto " + Describe(canvas) + ", border " +
               std::to_string(static_cast<int>(border)));
  const Reference reference(angle, source, canvas, border);
  ForEachSimdTarget([&] {
    for (const int32_t pixel_bytes : pixel_sizes) {
      EXPECT_EQ(reference.Check(pixel_bytes, resources), Mistakes{})
          << pixel_bytes << "-byte pixels with " << SimdTarget();
    }
  });
}

}  // namespace hingerot::testing
