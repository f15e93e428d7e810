// The program's log, on standard error.
#pragma once

#include <string_view>

#include "server/program/log_line.h"

namespace hingerot::server {

enum class LogLevel { kInfo, kWarning, kError };

// Starts the log, and routes gRPC's and Protobuf's own messages into it. A thread does the writing:
// if standard error blocks, the oldest waiting lines are dropped and calls carry on.
void StartLog(LogFormat format, LogLevel least);

// A line in the log's format.
LogLine Line(std::string_view message);

// Thread-safe. Requires: StartLog has run.
void Log(LogLevel level, const LogLine& line);

// Writes what is waiting; later lines are dropped. False if that took over a second.
bool StopLog();

}  // namespace hingerot::server
