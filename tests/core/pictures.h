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
  Sample(Chooser& choose, int longest_side)
      : width(choose.Between(1, longest_side)),
        height(choose.Between(1, longest_side)),
        pixel_bytes(choose.Between(0, 5) == 0 ? choose.Between(5, 32) : choose.Between(1, 4)),
        pixels(choose.Bytes(static_cast<size_t>(width) * height * pixel_bytes)),
        fill(choose.Bytes(pixel_bytes)) {
    options.mode = static_cast<Mode>(choose.Between(0, 1));
    options.canvas = static_cast<CanvasRule>(choose.Between(0, 1));
    options.second_layer = options.mode == Mode::kLayers && choose.Between(0, 1) == 1;
    std::copy(fill.begin(), fill.end(), options.fill.begin());
    if (const int kind = choose.Between(0, 3); kind < 2) {
      options.center = {2 * choose.Between(-2, width) + kind,
                        2 * choose.Between(-2, height) + kind};
    }
  }

  ImageView view() const { return {width, height, pixel_bytes, pixels}; }

  Disk disk() const { return PhiDisk(PlanPicture(view(), options, std::nullopt)->layout.source); }

  Bytes Expected(const PicturePlan& plan, const Angle& angle) const {
    const model::Turn turn(angle.ToString());
    const model::Cells source = ToModel(plan.layout.source), canvas = ToModel(plan.layout.canvas);
    Bytes bytes = plan.mode == Mode::kFilled ? turn.Filled(pixels, source, canvas, fill)
                                             : turn.Layers(pixels, source, canvas, fill);
    bytes.resize(plan.bytes());
    return bytes;
  }

  int width, height, pixel_bytes;
  Bytes pixels, fill;
  PictureOptions options;
};

}  // namespace hingerot
