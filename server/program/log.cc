#include "server/program/log.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>
#include <spdlog/async_logger.h>
#include <spdlog/details/thread_pool.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <future>
#include <shared_mutex>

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

void LogFromGrpc(gpr_log_func_args* entry) {
  LogLine line = Line("grpc");
  line.Text("detail", entry->message);
  if (std::string_view(entry->message).starts_with("assertion failed")) {
    State().direct->error(line.str());  // The program aborts before the queue is written.
  } else {
    Log(entry->severity == GPR_LOG_SEVERITY_ERROR ? LogLevel::kWarning : LogLevel::kInfo, line);
  }
}

// Its lesser messages are about malformed requests, which the call's own line reports.
void LogFromProtobuf(google::protobuf::LogLevel level, const char*, int, const std::string& text) {
  if (level == google::protobuf::LOGLEVEL_FATAL) {
    State().direct->error(Line("protobuf").Text("detail", text).str());
  }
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
  gpr_set_log_function(LogFromGrpc);
  google::protobuf::SetLogHandler(LogFromProtobuf);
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
