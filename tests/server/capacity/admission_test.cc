#include "server/capacity/admission.h"

#include <gtest/gtest.h>

#include <list>
#include <string>
#include <vector>

#include "tests/server/checks.h"

namespace hingerot::server {
namespace {

TEST(Admission, LimitsStreamsUntilOneEnds) {
  Admission admission({.streams = 2});
  const auto first = admission.Admit();
  {
    const auto second = admission.Admit();
    const absl::Status third = admission.Admit().status();
    EXPECT_TRUE(second.ok());
    EXPECT_TRUE(absl::IsResourceExhausted(third) && Says(third, "limit of 2")) << third;
  }
  EXPECT_TRUE(admission.Admit().ok());
  EXPECT_EQ(admission.open_streams(), 1);
}

TEST(Admission, HoldsOnlyNamedCallersToTheirShare) {
  Admission admission({.streams_per_caller = 1});
  {
    const auto first = admission.Admit("a");
    const auto nameless = admission.Admit();
    EXPECT_TRUE(admission.Admit("b").ok() && admission.Admit().ok());
    EXPECT_TRUE(Says(admission.Admit("a").status(), "this caller is at its limit of 1"));
  }
  EXPECT_TRUE(admission.Admit("a").ok());
}

TEST(Admission, SharesOneBudgetAndSaysWhetherWaitingCanHelp) {
  Admission admission({.call_memory_bytes = 100 * kMiB});
  auto first = admission.Admit();
  {
    auto second = admission.Admit();
    ASSERT_TRUE(second->Reserve(100 * kMiB - 2 * Admission::kBytesPerCall, "all").ok());
    const absl::Status busy = first->Reserve(1, "the canvas");
    EXPECT_TRUE(Says(busy, "the canvas") && Says(busy, "100 MiB") && Says(busy, "again")) << busy;
    EXPECT_TRUE(absl::IsResourceExhausted(admission.Admit().status()));
    second->Release(1);
    EXPECT_TRUE(first->Reserve(1, "the canvas").ok());
  }
  for (const uint64_t bytes : {99 * kMiB, UINT64_MAX}) {
    const absl::Status never = first->Reserve(bytes, "the canvas");
    EXPECT_TRUE(absl::IsResourceExhausted(never) && !Says(never, "again")) << never;
  }
  EXPECT_EQ(admission.reserved_bytes(), Admission::kBytesPerCall + 1);
  EXPECT_EQ(admission.open_streams(), 1);
}

TEST(Admission, MakesRoomOnlyWhereThatCanHelp) {
  std::vector<std::string> asked;
  std::list<Admission::Ticket>* spare = nullptr;
  Admission admission({.call_memory_bytes = 100 * kMiB, .streams = 3, .streams_per_caller = 1},
                      [&](const std::string& caller) {
                        asked.push_back(caller);
                        if (spare->empty()) return false;
                        spare->pop_front();
                        return true;
                      });
  std::list<Admission::Ticket> tickets;
  spare = &tickets;
  for (const char* caller : {"a", "b", "c", "a", "d"}) tickets.push_back(*admission.Admit(caller));
  EXPECT_EQ(asked, (std::vector<std::string>{"a", ""}));
  auto large = admission.Admit();
  EXPECT_FALSE(large->Reserve(100 * kMiB, "too much").ok());
  EXPECT_EQ(tickets.size(), 2);
  EXPECT_TRUE(large->Reserve(96 * kMiB, "the canvas").ok());
  EXPECT_TRUE(tickets.empty());
}

TEST(Limits, DefaultsShrinkOnlyWhenMemoryIsSmall) {
  const Limits roomy = LimitsFor(8192 * kMiB);
  EXPECT_EQ(roomy.cache_bytes, 1024 * kMiB);
  EXPECT_EQ(roomy.call_memory_bytes, 4096 * kMiB);
  EXPECT_EQ(roomy.request_bytes, 512 * kMiB);
  const Limits tight = LimitsFor(512 * kMiB);
  EXPECT_EQ(tight.cache_bytes, 64 * kMiB);
  EXPECT_EQ(tight.call_memory_bytes, 320 * kMiB);
  EXPECT_EQ(tight.request_bytes, 320 * kMiB / 3);
}

}  // namespace
}  // namespace hingerot::server
