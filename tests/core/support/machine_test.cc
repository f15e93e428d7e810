#include "core/support/machine.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <map>

namespace hingerot::support {
namespace {

CgroupLimits LimitsOf(const std::map<std::string, std::string>& files) {
  const std::string root = testing::TempDir() + "/hingerot-cgroup-" + std::to_string(getpid());
  for (const auto& [name, text] : files) {
    const std::filesystem::path path = root + name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text;
  }
  const CgroupLimits limits = ReadCgroupLimits(root);
  std::filesystem::remove_all(root);
  return limits;
}

TEST(Machine, Version2TakesTheTightestAncestor) {
  const CgroupLimits limits = LimitsOf({{"/proc/self/cgroup", "0::/pods/a:b/c\n"},
                                        {"/sys/fs/cgroup/pods/memory.max", "9000\n"},
                                        {"/sys/fs/cgroup/pods/a:b/memory.max", "5000\n"},
                                        {"/sys/fs/cgroup/pods/a:b/c/memory.max", "max\n"},
                                        {"/sys/fs/cgroup/pods/cpu.max", "max 100000\n"},
                                        {"/sys/fs/cgroup/pods/a:b/c/cpu.max", "150000 100000\n"}});
  EXPECT_EQ(limits.memory_bytes, 5000);
  EXPECT_EQ(limits.processors, 2);
}

TEST(Machine, Version1InAContainerIsAtTheTopOfItsMount) {
  const CgroupLimits limits =
      LimitsOf({{"/proc/self/cgroup", "4:memory:/docker/1f\n2:cpu,cpuacct:/docker/1f\n0::/\n"},
                {"/sys/fs/cgroup/memory/memory.limit_in_bytes", "536870912\n"},
                {"/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "300000\n"},
                {"/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}});
  EXPECT_EQ(limits.memory_bytes, 512 << 20);
  EXPECT_EQ(limits.processors, 3);
}

TEST(Machine, UnlimitedAndMalformedGroupsSetNoLimit) {
  const CgroupLimits limits =
      LimitsOf({{"/proc/self/cgroup", "nonsense\n4:memory:/\n1:cpu:/\n0::/\n"},
                {"/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"},
                {"/sys/fs/cgroup/memory.max", ""},
                {"/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n"},
                {"/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}});
  EXPECT_FALSE(limits.memory_bytes || limits.processors);
}

}  // namespace
}  // namespace hingerot::support
