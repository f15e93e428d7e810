#include "tests/core/redraw/redraw_check.h"

#include <cstring>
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

// Begins at an odd address, and AddressSanitizer guards its end.
class Buffer {
 public:
  explicit Buffer(size_t size) : memory_(size + 1, 0xA5) {}
  std::span<uint8_t> bytes() { return std::span(memory_).subspan(1); }

 private:
  std::vector<uint8_t> memory_;
};

// The fill and the pixels of an image, by number.
class Palette {
 public:
  Palette(size_t pixels, size_t pixel_bytes)
      : pixel_bytes_(pixel_bytes), bytes_((pixels + 1) * pixel_bytes) {
    std::minstd_rand random(1);
    for (uint8_t& byte : bytes_) byte = static_cast<uint8_t>(random() >> 8);
  }

  const uint8_t* Pixel(uint32_t number) const { return &bytes_[number * pixel_bytes_]; }

  Buffer Paint(std::span<const uint32_t> numbers) const {
    Buffer buffer(numbers.size() * pixel_bytes_);
    for (size_t i = 0; i < numbers.size(); ++i) {
      std::memcpy(&buffer.bytes()[i * pixel_bytes_], Pixel(numbers[i]), pixel_bytes_);
    }
    return buffer;
  }

  // How many pixels `draw` gets wrong: all of them, if it fails.
  template <class Draw>
  int64_t Mistakes(std::span<const uint32_t> expected, Draw draw) const {
    Buffer out(expected.size() * pixel_bytes_);
    if (!draw(out.bytes()).ok()) return std::ssize(expected);
    int64_t wrong = 0;
    for (size_t i = 0; i < expected.size(); ++i) {
      wrong += std::memcmp(&out.bytes()[i * pixel_bytes_], Pixel(expected[i]), pixel_bytes_) != 0;
    }
    return wrong;
  }

 private:
  size_t pixel_bytes_;
  std::vector<uint8_t> bytes_;
};

std::vector<uint32_t> CountFromOne(size_t count) {
  std::vector<uint32_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 1);
  return numbers;
}

}  // namespace

Reference::Reference(const std::string& angle, Canvas source, Canvas canvas)
    : angle_(Angle::Parse(angle).value()), source_(source), canvas_(canvas) {
  const model::Turn turn(angle);
  const auto image = Reinterpret<uint8_t>(CountFromOne(source.cells()));
  const std::vector<uint8_t> fill(sizeof(uint32_t), 0);
  filled_ = Reinterpret<uint32_t>(turn.Filled(image, ToModel(source), ToModel(canvas), fill));
  layers_ = Reinterpret<uint32_t>(turn.Layers(image, ToModel(source), ToModel(canvas), fill));
  undrawn_.resize(source.cells());
  for (const uint32_t number : layers_) {
    if (number != 0) undrawn_[number - 1] = number;
  }
}

Mistakes Reference::Check(int32_t pixel_bytes, const Resources& resources,
                          redraw::Filter& filter) const {
  const Palette palette(source_.cells(), pixel_bytes);
  Layout layout = {source_, canvas_, pixel_bytes};
  std::memcpy(layout.fill.data(), palette.Pixel(0), pixel_bytes);
  Buffer image = palette.Paint(CountFromOne(source_.cells()));
  Buffer layers = palette.Paint(layers_);
  const auto fill = [&](std::span<uint8_t> out) {
    return redraw::DrawFilled(image.bytes(), layout, angle_, out, resources, filter);
  };
  const auto layer = [&](std::span<uint8_t> out) {
    return redraw::DrawLayers(image.bytes(), layout, angle_, out, resources, filter);
  };
  const auto undraw = [&](std::span<uint8_t> out) {
    return redraw::UndrawLayers(layers.bytes(), layout, angle_, out, resources, filter);
  };
  return {palette.Mistakes(filled_, fill),
          palette.Mistakes(std::span(layers_).first(canvas_.cells()), layer),
          palette.Mistakes(layers_, layer), palette.Mistakes(undrawn_, undraw)};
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

}  // namespace hingerot::testing
