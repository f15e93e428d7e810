#include "server/program/log.h"

#include <grpc/support/log.h>
#include <grpcpp/version_info.h>
#include <spdlog/async_logger.h>
#include <spdlog/details/thread_pool.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <future>
#include <shared_mutex>

// Older releases of gRPC and Protobuf each have a log of their own. Current ones use Abseil's.
#define HINGEROT_GRPC_HAS_LOG (GRPC_CPP_VERSION_MAJOR == 1 && GRPC_CPP_VERSION_MINOR < 65)
#if __has_include(<google/protobuf/stubs/logging.h>)
#include <google/protobuf/stubs/logging.h>
#else
#define HINGEROT_ABSEIL_LOG
#include "absl/log/globals.h"
#include "absl/log/initialize.h"
#include "absl/log/log_sink.h"
#include "absl/log/log_sink_registry.h"
#endif

namespace hingerot::server {
namespace {

constexpr size_t kQueuedLines = 4096;

struct LogState {
  LogFormat format = LogFormat::kText;
  std::shared_ptr<spdlog::logger> queued;
  std::shared_ptr<spdlog::logger> direct;
  std::shared_mutex writer_mutex;
  std::shared_ptr<spdlog::details::thread_pool> writer;
};

// Never destroyed: gRPC's threads may log while the program exits.
LogState& State() {
  static auto* const state = new LogState;
  return *state;
}

spdlog::level::level_enum ToSpdlog(LogLevel level) {
  constexpr spdlog::level::level_enum kLevels[] = {spdlog::level::info, spdlog::level::warn,
                                                   spdlog::level::err};
  return kLevels[static_cast<int>(level)];
}

// A fatal message skips the queue, since the program aborts before that is written.
void LogFromLibrary(const char* library, std::string_view text, LogLevel level, bool fatal) {
  const LogLine line = Line(library).Text("detail", text);
  fatal ? State().direct->error(line.str()) : Log(level, line);
}

#ifdef HINGEROT_ABSEIL_LOG
class AbseilSink final : public absl::LogSink {
  void Send(const absl::LogEntry& entry) override {
    const bool fatal = entry.log_severity() == absl::LogSeverity::kFatal;
    const bool protobuf =
        entry.source_filename().find("google/protobuf/") != std::string_view::npos;
    if (protobuf && !fatal) return;
    LogFromLibrary(
        protobuf ? "protobuf" : "grpc", entry.text_message(),
        entry.log_severity() == absl::LogSeverity::kInfo ? LogLevel::kInfo : LogLevel::kWarning,
        fatal);
  }
};
#endif

// Protobuf's lesser messages are left out: they are about malformed requests, which the call's own
// line reports.
void CaptureLibraryLogs() {
#if HINGEROT_GRPC_HAS_LOG
  gpr_set_log_function([](gpr_log_func_args* entry) {
    LogFromLibrary("grpc", entry->message,
                   entry->severity == GPR_LOG_SEVERITY_ERROR ? LogLevel::kWarning : LogLevel::kInfo,
                   std::string_view(entry->message).starts_with("assertion failed"));
  });
#endif
#ifdef HINGEROT_ABSEIL_LOG
  absl::InitializeLog();
  absl::SetStderrThreshold(absl::LogSeverityAtLeast::kInfinity);
  // As in older releases, gRPC is quiet but for errors. It applies GRPC_VERBOSITY when it starts.
  absl::SetMinLogLevel(absl::LogSeverityAtLeast::kError);
  absl::AddLogSink(new AbseilSink);
#else
  google::protobuf::SetLogHandler(
      [](google::protobuf::LogLevel level, const char*, int, const std::string& text) {
        if (level == google::protobuf::LOGLEVEL_FATAL)
          LogFromLibrary("protobuf", text, LogLevel::kError, true);
      });
#endif
}

}  // namespace

void StartLog(LogFormat format, LogLevel least) {
  LogState& state = State();
  const auto sink = std::make_shared<spdlog::sinks::stderr_sink_mt>();
  state.format = format;
  state.writer = std::make_shared<spdlog::details::thread_pool>(kQueuedLines, 1);
  state.direct = std::make_shared<spdlog::logger>("", sink);
  state.queued = std::make_shared<spdlog::async_logger>(
      "", sink, state.writer, spdlog::async_overflow_policy::overrun_oldest);
  state.queued->set_level(ToSpdlog(least));
  state.queued->set_pattern(format == LogFormat::kJson
                                ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})"
                                : "%Y-%m-%dT%H:%M:%S.%eZ %l %v",
                            spdlog::pattern_time_type::utc);
  CaptureLibraryLogs();
}

LogLine Line(std::string_view message) { return {State().format, message}; }

void Log(LogLevel level, const LogLine& line) {
  LogState& state = State();
  const std::shared_lock lock(state.writer_mutex);
  if (state.writer) state.queued->log(ToSpdlog(level), line.str());
}

bool StopLog() {
  LogState& state = State();
  std::unique_lock lock(state.writer_mutex);
  std::packaged_task<void()> finish(
      [writer = std::move(state.writer)]() mutable { writer.reset(); });
  lock.unlock();
  const std::future<void> finished = finish.get_future();
  std::thread finisher(std::move(finish));
  const bool in_time = finished.wait_for(std::chrono::seconds(1)) == std::future_status::ready;
  in_time ? finisher.join() : finisher.detach();
  return in_time;
}

}  // namespace hingerot::server
