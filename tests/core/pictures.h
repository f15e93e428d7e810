// Random images with random options, and what the slow model makes of them.
#pragma once

#include <algorithm>
#include <vector>

#include "hingerot/core/locate.h"
#include "hingerot/core/picture.h"
#include "tests/core/helpers.h"
#include "tests/support/model.h"

namespace hingerot {

using Bytes = std::vector<uint8_t>;

inline model::Cells ToModel(Canvas c) { return {{c.top_left.x, c.top_left.y}, c.width, c.height}; }

struct Sample {
  Sample(Chooser& choose, int longest_side, int widest_pixel = kMaxPixelBytes)
      : width(choose.Between(1, longest_side)),
        height(choose.Between(1, longest_side)),
        pixel_bytes(PixelBytes(choose, widest_pixel)),
        pixels(choose.Bytes(static_cast<size_t>(width) * height * pixel_bytes)),
        fill(choose.Bytes(pixel_bytes)) {
    options.mode = static_cast<Mode>(choose.Between(0, 2));
    options.canvas = static_cast<CanvasRule>(choose.Between(0, 1));
    if (options.canvas == CanvasRule::kFit && choose.Between(0, 3) == 0) {
      options.size = {choose.Between(1, 2 * longest_side), choose.Between(1, 2 * longest_side)};
    }
    if (options.mode == Mode::kFilled && choose.Between(0, 1) == 1) {
      options.border = static_cast<Border>(choose.Between(1, 4));
    }
    options.second_layer = options.mode == Mode::kLayers && choose.Between(0, 1) == 1;
    if (pixel_bytes > kMaxPixelBytes) {
      options.wide_fill = fill;
    } else {
      std::copy(fill.begin(), fill.end(), options.fill.begin());
    }
    if (const int kind = choose.Between(0, 3); kind < 2) {
      options.center = {2 * choose.Between(-2, width) + kind,
                        2 * choose.Between(-2, height) + kind};
    }
  }

  Sample(const Sample&) = delete;  // The options point into `fill`.

  static int PixelBytes(Chooser& choose, int widest) {
    const int kind = choose.Between(0, 11);
    return kind > 2 ? choose.Between(1, 4) : choose.Between(5, kind == 0 ? widest : kMaxPixelBytes);
  }

  ImageView view() const { return {width, height, pixel_bytes, pixels}; }

  Disk disk() const { return PhiDisk(PlanPicture(view(), options, std::nullopt)->layout.source); }

  Bytes Expected(const PicturePlan& plan, const Angle& angle) const {
    const model::Turn turn(angle.ToString());
    const model::Cells source = ToModel(plan.layout.source), canvas = ToModel(plan.layout.canvas);
    constexpr const char* kBorders[] = {"constant", "edge", "reflect", "symmetric", "wrap"};
    Bytes bytes;
    switch (plan.mode) {
      case Mode::kFilled:
        return turn.Filled(pixels, source, canvas, fill,
                           kBorders[static_cast<int>(plan.layout.border)]);
      case Mode::kLayers:
        bytes = turn.Layers(pixels, source, canvas, fill);
        bytes.resize(plan.bytes());
        break;
      case Mode::kShear:
        return turn.Sheared(pixels, source, canvas, fill);
    }
    return bytes;
  }

  int width, height, pixel_bytes;
  Bytes pixels, fill;
  PictureOptions options;
};

}  // namespace hingerot
