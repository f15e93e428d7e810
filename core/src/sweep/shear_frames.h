// The frames of an every-hinge course in kShear mode, past its first. A shear hinge gives a frame
// if some cell of the canvas changes its pixel there, whatever the pixels' values.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/src/shear/change.h"
#include "core/src/shear/hinges.h"
#include "core/src/sweep/course.h"

namespace hingerot {

class ShearFrames {
 public:
  // The angle that course.position stands for, or the first angle if it has none.
  // INVALID_ARGUMENT if no frame of the course can lie there.
  static absl::StatusOr<Angle> ResumeAngle(const Course& course);

  // Stands at `from`: course.start, or the course's first angle.
  ShearFrames(const Course& course, const Angle& from);

  // Moves to the next frame, or returns false at the end of the range. The course's limit on
  // frames is for the caller to keep. Fails only with CANCELLED.
  absl::StatusOr<bool> Advance(const Resources& resources);

  // Draws this frame on the course's canvas. Further out it may differ from the map of its angle.
  const ShearMap& map() const { return map_; }
  // From the frame before to this one.
  const shear::Change& change() const { return change_; }

  // Names this frame, for Position::shear: by the decimal with the fewest places that lies between
  // its hinge and the next and, unless that takes over 17 places, within the range.
  ShearAngle Name() const;
  Angle AngleOf(ShearAngle name) const;
  // At least the length of any such angle's text.
  size_t MostCharacters() const;

 private:
  // An angle as a HingeWalk counts it, ready for comparing with hinges.
  class Mark {
   public:
    Mark(const Angle& angle, const Angle& whole_turns, Direction direction);
    const Angle& angle() const { return angle_; }
    int CompareTo(const shear::ShearHinge& hinge) const;  // The sign of this − hinge.

   private:
    Angle angle_;
    int32_t quarters_;
    double rest_degrees_;
  };

  Angle whole_turns_;  // Of the first angle. Everything else counts from here.
  Direction direction_;
  Mark end_;
  shear::HingeWalk walk_;
  ShearMap map_;
  shear::Change change_;
};

}  // namespace hingerot
