// The program's settings, from its command line and HINGEROT_* variables.
#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "server/program/log.h"
#include "server/server.h"

namespace hingerot::server {

struct Settings {
  ServerOptions server;
  std::string metrics_listen;  // Empty: no metrics.
  LogFormat log_format = LogFormat::kText;
  LogLevel log_level = LogLevel::kInfo;
};

// A flag wins over its variable. Empty after printing the help or the version that was asked for.
// Every error is INVALID_ARGUMENT.
absl::StatusOr<std::optional<Settings>> ReadSettings(int argc, char** argv);

}  // namespace hingerot::server
