#include "server/transport/runtime.h"

#include <string>

#include "core/support/machine.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/image.h"
#include "hingerot/core/redraw.h"
#include "hingerot/core/version.h"
#include "hingerot/v1/rotation.pb.h"
#include "server/transport/serve.h"

namespace hingerot::server {
namespace {

constexpr size_t kMaxTablesReported = 1000;
constexpr uint32_t kMaxInquiries = 512;

void DescribeLimits(const Limits& limits, v1::Limits& out) {
  out.set_hinge_radius(kMaxRadius);
  out.set_image_side(kMaxImageSide);
  out.set_pixel_bytes(kMaxWidePixelBytes);
  out.set_map_radius(limits.map_radius);
  out.set_request_bytes(limits.request_bytes);
  out.set_angle_characters(limits.angle_characters);
  out.set_cache_bytes(limits.cache_bytes);
  out.set_call_memory_bytes(limits.call_memory_bytes);
  out.set_streams(limits.streams);
  out.set_streams_per_caller(limits.streams_per_caller);
  out.set_stall_seconds(limits.stall_seconds);
  out.set_align_rotations(limits.align_rotations);
}

void DescribeCache(const HingeCache& cache, v1::CacheInfo& out) {
  const HingeCache::Stats stats = cache.stats();
  out.set_hits(stats.hits);
  out.set_misses(stats.misses);
  out.set_bytes(stats.bytes);
  out.set_evictions(stats.evictions);
  for (const HingeCache::TableStats& table : cache.LargestTables(kMaxTablesReported)) {
    v1::CachedTable& entry = *out.add_tables();
    entry.set_radius(table.disk.radius);
    entry.set_lattice(table.disk.lattice == Lattice::kPixel ? v1::LATTICE_PIXEL
                                                            : v1::LATTICE_CORNER);
    entry.set_pages(table.pages);
    entry.set_hinges(table.hinges);
    entry.set_bytes(table.bytes);
  }
}

}  // namespace

Runtime::Runtime(const Limits& server_limits, uint32_t threads)
    : limits(server_limits),
      pool(static_cast<int>(threads)),
      cache(limits.cache_bytes, /*build_ahead=*/threads > 1),
      admission(limits, [this](const std::string& caller) { return watchdog.MakeRoom(caller); }),
      inquiries({.streams = kMaxInquiries, .streams_per_caller = limits.streams_per_caller}),
      slots(threads) {
  for (const std::string_view method : MethodNames()) traffic.try_emplace(method);
}

void Runtime::EnforceLimits() {
  const uint64_t resident = support::ResidentBytes();
  const uint64_t at_rest = resident - std::min(resident, cache.stats().bytes);
  const auto over_budget = [this, at_rest] {
    return support::ResidentBytes() > at_rest + cache.stats().bytes + limits.call_memory_bytes;
  };
  watchdog.Enforce(
      {.stall = std::chrono::seconds(limits.stall_seconds),
       .memory_is_short =
           [over_budget] {
             if (!over_budget()) return false;
             support::ReleaseFreeMemory();  // The excess may be only what the allocator keeps.
             return over_budget();
           },
       .on_idle = support::ReleaseFreeMemory});
}

ServerStats Runtime::Stats() const {
  const HingeCache::Stats cached = cache.stats();
  ServerStats stats{.open_streams = admission.open_streams(),
                    .call_memory_bytes = admission.reserved_bytes(),
                    .cache_bytes = cached.bytes,
                    .cache_hits = cached.hits,
                    .cache_misses = cached.misses,
                    .cache_evictions = cached.evictions};
  for (const auto& [method, counters] : traffic) {
    stats.traffic.push_back(
        {method, counters.request_bytes, counters.response_bytes, counters.frames});
  }
  if (const auto tls = secrets.tls()) stats.certificate_expiry = tls->expiry;
  return stats;
}

void Runtime::Describe(v1::GetInfoResponse& info) const {
  info.set_version(std::string(Version()));
  DescribeLimits(limits, *info.mutable_limits());
  info.set_simd_target(std::string(SimdTarget()));
  info.set_threads(pool.threads());
  DescribeCache(cache, *info.mutable_cache());
  info.set_open_streams(admission.open_streams());
  info.set_call_memory_bytes(admission.reserved_bytes());
}

absl::Status ShuttingDownError() {
  return Blame(absl::UnavailableError("the server is shutting down"), {reasons::kShuttingDown});
}

}  // namespace hingerot::server
