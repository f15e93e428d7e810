#include "server/program/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <mutex>

#include "absl/strings/str_cat.h"
#include "core/support/machine.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/core/version.h"
#include "server/transport/address.h"
#include "server/transport/serve.h"

namespace hingerot::server {
namespace {

using prometheus::Counter;
using prometheus::Family;
using prometheus::Histogram;
using prometheus::MetricType;

// Those that a call can end with.
using enum absl::StatusCode;
constexpr absl::StatusCode kCodes[] = {kOk,
                                       kCancelled,
                                       kInvalidArgument,
                                       kDeadlineExceeded,
                                       kResourceExhausted,
                                       kFailedPrecondition,
                                       kOutOfRange,
                                       kUnimplemented,
                                       kInternal,
                                       kUnavailable,
                                       kDataLoss,
                                       kUnauthenticated};

// The figures that are read when scraped, rather than counted as calls end.
class Readings final : public prometheus::Collectable {
 public:
  explicit Readings(const Limits& limits) : limits_(limits) {}

  void Follow(std::function<ServerStats()> stats) {
    const std::lock_guard lock(mutex_);
    stats_ = std::move(stats);
  }

  std::vector<prometheus::MetricFamily> Collect() const override {
    const std::lock_guard lock(mutex_);
    const ServerStats stats = stats_ ? stats_() : ServerStats{};
    std::vector<prometheus::MetricFamily> families;
    const auto add = [&](MetricType type, const char* name, const char* help, auto value) {
      prometheus::ClientMetric metric;
      metric.counter.value = metric.gauge.value = static_cast<double>(value);
      families.push_back({absl::StrCat("hingerot_", name), help, type, {metric}});
    };
    constexpr MetricType kGauge = MetricType::Gauge;
    constexpr MetricType kCounter = MetricType::Counter;
    add(kGauge, "open_streams", "Calls running.", stats.open_streams);
    add(kGauge, "open_streams_limit", "The most calls that may run.", limits_.streams);
    add(kGauge, "call_memory_bytes", "Memory reserved by running calls.", stats.call_memory_bytes);
    add(kGauge, "call_memory_limit_bytes", "The budget of all calls.", limits_.call_memory_bytes);
    add(kGauge, "resident_memory_bytes", "Resident memory, files aside.", support::ResidentBytes());
    add(kGauge, "cache_bytes", "Memory held by the hinge cache.", stats.cache_bytes);
    add(kGauge, "cache_limit_bytes", "The budget of the hinge cache.", limits_.cache_bytes);
    add(kCounter, "cache_hits_total", "Page reads that found their page.", stats.cache_hits);
    add(kCounter, "cache_misses_total", "Page reads that had to build it.", stats.cache_misses);
    add(kCounter, "cache_evictions_total", "Pages dropped to make room.", stats.cache_evictions);
    if (stats.certificate_expiry) {
      add(kGauge, "tls_certificate_expiry_timestamp_seconds",
          "When the certificate in use expires.",
          stats.certificate_expiry->time_since_epoch().count());
    }
    const auto add_traffic = [&](const char* name, const char* help, uint64_t Traffic::*count) {
      families.push_back({absl::StrCat("hingerot_", name), help, kCounter, {}});
      for (const Traffic& traffic : stats.traffic) {
        prometheus::ClientMetric& metric = families.back().metric.emplace_back();
        metric.label.push_back({"method", std::string(traffic.method)});
        metric.counter.value = static_cast<double>(traffic.*count);
      }
    };
    add_traffic("frames_total", "Frames and maps sent.", &Traffic::frames);
    add_traffic("request_bytes_total", "Bytes received.", &Traffic::request_bytes);
    add_traffic("response_bytes_total", "Bytes sent, before compression.",
                &Traffic::response_bytes);
    return families;
  }

 private:
  const Limits limits_;
  mutable std::mutex mutex_;
  std::function<ServerStats()> stats_;
};

class PrometheusMetrics final : public Metrics {
 public:
  // Throws if it cannot listen.
  PrometheusMetrics(const ListenAddress& address, const Limits& limits)
      : readings_(std::make_shared<Readings>(limits)),
        exposer_(absl::StrCat(address.numeric_host, ":", address.port)),
        address_(absl::StrCat(address.host, ":", exposer_.GetListeningPorts().at(0))) {
    prometheus::BuildGauge()
        .Name("hingerot_build_info")
        .Help("Always 1; the label gives the release.")
        .Register(*registry_)
        .Add({{"version", std::string(Version())}})
        .Set(1);
    // A series that first appears at 1 hides that increase from rate() and its kin.
    for (const std::string_view method : MethodNames()) {
      Durations(method);
      for (const absl::StatusCode code : kCodes) Calls(method, code);
    }
    exposer_.RegisterCollectable(registry_);
    exposer_.RegisterCollectable(readings_);
  }

  std::string address() const override { return address_; }

  void Count(const CallRecord& call) override {
    Durations(call.method).Observe(call.seconds);
    Calls(call.method, call.status.code()).Increment();
  }

  void Follow(std::function<ServerStats()> stats) override { readings_->Follow(std::move(stats)); }

 private:
  Counter& Calls(std::string_view method, absl::StatusCode code) {
    return calls_.Add({{"method", std::string(method)}, {"code", absl::StatusCodeToString(code)}});
  }

  Histogram& Durations(std::string_view method) {
    static const Histogram::BucketBoundaries kSeconds = {
        0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800};
    return seconds_.Add({{"method", std::string(method)}}, kSeconds);
  }

  const std::shared_ptr<prometheus::Registry> registry_ = std::make_shared<prometheus::Registry>();
  Family<Counter>& calls_ = prometheus::BuildCounter()
                                .Name("hingerot_calls_total")
                                .Help("Calls that have ended.")
                                .Register(*registry_);
  Family<Histogram>& seconds_ = prometheus::BuildHistogram()
                                    .Name("hingerot_call_duration_seconds")
                                    .Help("Time from a call's headers to its status.")
                                    .Register(*registry_);
  const std::shared_ptr<Readings> readings_;
  prometheus::Exposer exposer_;
  const std::string address_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Metrics>> Metrics::Listen(const std::string& address,
                                                         const Limits& limits) {
  HINGEROT_ASSIGN_OR_RETURN(const ListenAddress probed, ProbeListenAddress(address));
  try {
    return std::make_unique<PrometheusMetrics>(probed, limits);
  } catch (const std::exception& error) {
    return absl::UnavailableError(absl::StrCat("cannot listen on ", address, ": ", error.what()));
  }
}

}  // namespace hingerot::server
