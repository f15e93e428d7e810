#include "core/support/machine.h"

#include <malloc.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <thread>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace hingerot::support {
namespace {

template <typename T>
void Tighten(std::optional<T>& limit, T value) {
  limit = std::min(limit.value_or(value), value);
}

// The numbers that a file starts with, up to any word, such as the "max" that means no limit.
std::vector<int64_t> ReadNumbers(const std::string& path) {
  std::vector<int64_t> numbers;
  std::ifstream file(path);
  for (int64_t number = 0; file >> number;) numbers.push_back(number);
  return numbers;
}

void ReadMemory(const std::string& path, CgroupLimits& limits) {
  // Version 1 writes "no limit" as the last page below 2^63.
  constexpr int64_t kUnlimited = int64_t{1} << 62;
  const std::vector<int64_t> bytes = ReadNumbers(path);
  if (!bytes.empty() && bytes[0] > 0 && bytes[0] < kUnlimited) {
    Tighten<uint64_t>(limits.memory_bytes, bytes[0]);
  }
}

// `quota` and `period` are read one after the other; version 2 has both numbers in the first.
void ReadProcessors(const std::string& quota, const std::string& period, CgroupLimits& limits) {
  std::vector<int64_t> times = ReadNumbers(quota);
  if (times.size() == 1) {
    for (const int64_t time : ReadNumbers(period)) times.push_back(time);
  }
  if (times.size() == 2 && times[0] > 0 && times[1] > 0) {
    Tighten<uint32_t>(limits.processors, (times[0] - 1) / times[1] + 1);
  }
}

void ReadGroup(const std::string& mount, const std::string& controller, const std::string& group,
               CgroupLimits& limits) {
  const std::string folder = absl::StrCat(mount, controller, group, "/");
  if (controller.empty()) {
    ReadMemory(folder + "memory.max", limits);
    ReadProcessors(folder + "cpu.max", "", limits);
  } else if (controller == "memory") {
    ReadMemory(folder + "memory.limit_in_bytes", limits);
  } else if (controller == "cpu") {
    ReadProcessors(folder + "cpu.cfs_quota_us", folder + "cpu.cfs_period_us", limits);
  }
}

uint64_t PageBytes() { return sysconf(_SC_PAGESIZE); }

}  // namespace

CgroupLimits ReadCgroupLimits(const std::string& root) {
  CgroupLimits limits;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string> parts = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (parts.size() != 3) continue;
    const std::vector<std::string> controllers = absl::StrSplit(parts[1], ',');
    for (const std::string& controller : controllers) {
      // A container may see its own group at the top of the mount, whatever its path says.
      std::string group = parts[2];
      for (size_t end = group.size(); end != std::string::npos; end = group.rfind('/')) {
        group.resize(end);
        ReadGroup(root + "/sys/fs/cgroup/", controller, group, limits);
      }
    }
  }
  return limits;
}

std::optional<uint64_t> AddressSpaceLimit() {
  std::optional<uint64_t> bytes;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      Tighten<uint64_t>(bytes, limit.rlim_cur);
    }
  }
  return bytes;
}

uint64_t UsableMemoryBytes() {
  std::optional<uint64_t> bytes = ReadCgroupLimits().memory_bytes;
  Tighten<uint64_t>(bytes, sysconf(_SC_PHYS_PAGES) * PageBytes());
  if (const std::optional<uint64_t> space = AddressSpaceLimit()) Tighten(bytes, *space / 2);
  return *bytes;
}

uint32_t UsableProcessors() {
  std::optional<uint32_t> processors = ReadCgroupLimits().processors;
  cpu_set_t allowed;
  const bool known = sched_getaffinity(0, sizeof(allowed), &allowed) == 0;
  Tighten<uint32_t>(processors, known ? CPU_COUNT(&allowed) : std::thread::hardware_concurrency());
  return std::max(*processors, 1u);
}

uint64_t ResidentBytes() {
  const std::vector<int64_t> pages = ReadNumbers("/proc/self/statm");  // Size, resident, shared.
  return pages.size() < 3 ? 0 : std::max<int64_t>(pages[1] - pages[2], 0) * PageBytes();
}

void ReleaseFreeMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace hingerot::support
