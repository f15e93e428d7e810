#include "hingerot/core/walk.h"

#include "absl/strings/str_cat.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {

absl::Status ValidateSteppable(int32_t radius) {
  if (radius <= kMaxRadius) return absl::OkStatus();
  return Blame(absl::OutOfRangeError(absl::StrCat("the picture needs the hinges of radius ", radius,
                                                  ", past the limit of ", kMaxRadius)),
               {reasons::kPastLimit});
}

absl::Status ForEachStep(Disk disk, const Angle& from, const Angle& to,
                         absl::FunctionRef<void(Steps)> take, const Resources& resources) {
  if (from == to) return absl::OkStatus();
  HingeCursor cursor(disk, from, to, resources.pages);
  const Side near = NearSide(cursor.direction());
  const Side far = FarSide(cursor.direction());
  if (HingeAt(disk, from)) take({cursor.Next(1), Side::kOn, far});
  for (auto batch = cursor.Next(); !batch.empty(); batch = cursor.Next()) {
    HINGEROT_RETURN_IF_ERROR(resources.Poll());
    take({batch, near, far});
  }
  if (const std::optional<Hinge> end = HingeAt(disk, to)) {
    const Triple triple = end->triple();
    take({{&triple, 1}, near, Side::kOn});
  }
  return absl::OkStatus();
}

}  // namespace hingerot
