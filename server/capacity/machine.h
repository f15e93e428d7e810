// How much of the machine this process may use, and how much it does.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "server/capacity/limits.h"

namespace hingerot::server {

// The tightest limits among this process's control groups and their ancestors, in version 1 or 2.
struct CgroupLimits {
  std::optional<uint64_t> memory_bytes;
  std::optional<uint32_t> processors;  // The CPU quota, rounded up.
};

// `root` stands for "/", above proc/ and sys/. Files that are absent or unreadable set no limit.
CgroupLimits ReadCgroupLimits(const std::string& root = "");

// The tighter of RLIMIT_AS and RLIMIT_DATA, if either is set.
std::optional<uint64_t> AddressSpaceLimit();

// The least of physical memory, the cgroup's limit and half the address space. The other half
// goes to libraries, thread stacks and holes in the heap.
uint64_t UsableMemoryBytes();

// At least 1.
uint32_t UsableProcessors();

// The default limits, with the cache held to 1/8 of `usable_bytes` and calls to 5/8.
Limits LimitsFor(uint64_t usable_bytes);

// The largest request that leaves room, in so much memory, to parse it and to draw it once.
constexpr uint64_t RequestBytesFor(uint64_t call_memory_bytes) { return call_memory_bytes / 3; }

// Resident memory that no file backs. 0 where the system does not say.
uint64_t ResidentBytes();

// Hands the allocator's free pages back to the system.
void ReleaseFreeMemory();

// A size for people to read, such as "512 MiB" or "1.25 GiB".
std::string FormatBytes(uint64_t bytes);

}  // namespace hingerot::server
