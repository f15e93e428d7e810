#include "server/transport/address.h"

#include <gtest/gtest.h>

namespace hingerot::server {
namespace {

TEST(Address, TellsLoopbackFromTheRestAndRefusesOtherForms) {
  for (const char* text : {"127.0.0.1:0", "127.8.9.1:65535", "[::1]:80"}) {
    EXPECT_TRUE(ResolveListenAddress(text).value().loopback) << text;
  }
  for (const char* text : {"0.0.0.0:0", "[::]:1"}) {
    EXPECT_FALSE(ResolveListenAddress(text).value().loopback) << text;
  }
  for (const char* text : {"", "50051", ":50051", "[]:1", "::1:80", "127.0.0.1:", "[::1]:65536"}) {
    EXPECT_TRUE(absl::IsInvalidArgument(ResolveListenAddress(text).status())) << text;
  }
}

}  // namespace
}  // namespace hingerot::server
