// Prometheus metrics, over HTTP on a port of their own.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/capacity/limits.h"
#include "server/transport/call_record.h"

namespace hingerot::server {

// Thread-safe.
class Metrics {
 public:
  // Serves /metrics on HOST:PORT until destroyed.
  static absl::StatusOr<std::unique_ptr<Metrics>> Listen(const std::string& address,
                                                         const Limits& limits);
  virtual ~Metrics() = default;

  // With the port that was bound.
  virtual std::string address() const = 0;

  virtual void Count(const CallRecord& call) = 0;

  // Each scrape asks `stats`. Null stops that, and waits for a scrape that is asking.
  virtual void Follow(std::function<ServerStats()> stats) = 0;
};

}  // namespace hingerot::server
