// Sweeps, batch by batch. _frames.py plays them back.
#pragma once

#include <memory>
#include <optional>

#include "client/python/binding/arguments.h"
#include "client/python/binding/pictures.h"
#include "hingerot/core/sweep.h"

namespace hingerot::python {

// A key frame that Python reads where the sweep drew it.
struct KeyFrame {
  std::span<const uint8_t> bytes;
  std::shared_ptr<const void> owner;
  bool writable;
};

// From _frames.Schedule.
inline Schedule ReadSchedule(py::handle given) {
  Schedule schedule{.from = ReadAngle(given.attr("start"), "start"),
                    .to = ReadOptionalAngle(given.attr("stop"), "stop"),
                    .limit = given.attr("limit").cast<uint64_t>()};
  if (const auto frames = given.attr("frames").cast<uint32_t>(); frames != 0) {
    schedule.pace = Schedule::Frames{frames};
  } else if (const std::optional<Angle> step = ReadOptionalAngle(given.attr("step"), "step")) {
    schedule.pace = Schedule::Stride{*step};
  } else if (given.attr("every_hinge").cast<bool>()) {
    schedule.pace = Schedule::EveryHinge{given.attr("at_hinges").cast<bool>()};
  }
  return schedule;
}

// One thread at a time may call Next, which the generator around it ensures.
class BoundSweep {
 public:
  // From _frames.Job.
  explicit BoundSweep(py::handle job)
      : image_(job.attr("image")),
        fill_(job.attr("fill")),
        // Between hinges the writes cost nothing to find. Between other frames they take work.
        keys_only_(!job.attr("wants_writes").cast<bool>() &&
                   !job.attr("schedule").attr("every_hinge").cast<bool>()),
        sweep_(Start(job)) {
    CheckMemory(static_cast<double>(sweep_.info().memory_bytes), "array");
  }

  py::tuple Info() const {
    const Sweep::Info& info = sweep_.info();
    return py::make_tuple(CanvasShape(*info.picture), info.frames, info.frames_is_estimate,
                          info.error_bound_degrees, keys_only_);
  }

  py::object Next() {
    const Batch batch = Take(WithoutGil([&] { return sweep_.Next(); }), "array");
    if (batch.frames == 0) return py::none();
    py::list angles;
    if (batch.angle) angles.append(batch.angle->ToString());
    for (const Angle& angle : batch.angles) angles.append(angle.ToString());
    return py::make_tuple(
        angles, sweep_.info().disk.lattice == Lattice::kCorner, Packed(batch.hinges),
        Packed(batch.sides),
        batch.key ? py::cast(KeyFrame{batch.frame, batch.owner, keys_only_}) : py::none(),
        Packed(batch.cells), Packed(batch.values), Packed(batch.ends));
  }

 private:
  Sweep Start(py::handle job) const {
    PictureOptions picture = ReadOptions(job.attr("options"));
    SetFill(picture, BytesOf(fill_));
    const Schedule schedule = ReadSchedule(job.attr("schedule"));
    const py::object base = job.attr("schedule").attr("base");
    // A sweep that redraws each frame whole never reads one again, so Python may have it.
    const SweepOptions options{.start = base.is_none() ? BoundedAngle() : ReadBoundedAngle(base),
                               .key_frames_only = keys_only_,
                               .route = keys_only_ ? Route::kRedraw : Route::kFaster,
                               .resources = borrowed_.resources};
    return Take(
        WithoutGil([&] { return Sweep::OfPictures(image_.view(), picture, schedule, options); }),
        "array");
  }

  const PackedImage image_;
  const py::object fill_;
  const bool keys_only_;
  const Borrowed borrowed_;
  Sweep sweep_;
};

}  // namespace hingerot::python
