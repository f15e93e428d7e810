#include "client/src/details.h"

#include <gtest/gtest.h>

#include "hingerot/core/errors.h"

namespace hingerot::client::internal {
namespace {

TEST(Details, OfVersion01AreReadFromItsMessages) {
  const auto fault = [](const char* message) {
    return FaultOf(WithDetails(absl::InvalidArgumentError(message), ""));
  };
  EXPECT_EQ(fault("step: it must not be 0"), (Fault{"", "step"}));
  EXPECT_EQ(fault("the range of angles is empty"), (Fault{reasons::kBadRange, "to_angle"}));
  EXPECT_EQ(fault("the image is empty"), Fault());
}

TEST(Details, ThatAreMalformedLeaveTheStatusAlone) {
  const absl::Status status = absl::InvalidArgumentError("step: no");
  EXPECT_EQ(WithDetails(status, "\x1a\x7f cut short"), status);
}

}  // namespace
}  // namespace hingerot::client::internal
