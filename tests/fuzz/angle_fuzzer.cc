// Any text is refused in one line, or gives an angle whose own text means the same rotation.
#include "hingerot/core/angle.h"
#include "hingerot/core/locate.h"
#include "tests/fuzz/fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace hingerot;
  const absl::StatusOr<Angle> angle = Angle::Parse(testing::AsText(data, size));
  if (!angle.ok()) {
    FUZZ_CHECK(angle.status().message().find('\n') == absl::string_view::npos);
    return 0;
  }
  const Angle again = Angle::Parse(angle->ToString(), kMaxAccumulatedAngleCharacters).value();
  FUZZ_CHECK(again.Normalized() == angle->Normalized());
  FUZZ_CHECK(*angle->Plus(-*angle) == Angle());
  // Radii spread over the whole range, since this is the cheapest way to fuzz the hinge search.
  const Disk disk{kMaxRadius >> size % 17, static_cast<Lattice>(size % 2)};
  FUZZ_CHECK(Locate(disk, Representative(Locate(disk, *angle)).angle) == Locate(disk, *angle));
  return 0;
}
