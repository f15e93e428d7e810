// Where a picture puts the points of its image, such as keypoints and the corners of boxes.
#pragma once

#include <span>

#include "hingerot/core/angle.h"
#include "hingerot/core/picture.h"

namespace hingerot {

// In pixels from the middle of the top left pixel: x right and y down.
struct PicturePoint {
  double x = 0;
  double y = 0;
  friend bool operator==(PicturePoint, PicturePoint) = default;
};

// Takes points of the image to the planned picture, in place. They turn about the center, but in
// the modes that keep every pixel, a point with whole coordinates goes to the very cell that holds
// that pixel. Points may lie outside the image. One that is not finite gives one that is not.
void MapPoints(const PicturePlan& plan, const Angle& angle, std::span<PicturePoint> points);

// The way back. In kLayers mode, a cell that holds two pixels goes to the one on layer 1.
void UnmapPoints(const PicturePlan& plan, const Angle& angle, std::span<PicturePoint> points);

}  // namespace hingerot
