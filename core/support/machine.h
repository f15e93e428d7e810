// How much of the machine this process may use, and how much it does.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace hingerot::support {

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

// Resident memory that no file backs. 0 where the system does not say.
uint64_t ResidentBytes();

// Hands the allocator's free pages back to the system.
void ReleaseFreeMemory();

}  // namespace hingerot::support
