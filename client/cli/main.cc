// The hingerot program.
#include <malloc.h>

#include <cstdio>
#include <cstdlib>
#include <memory>
#include <new>
#include <vector>

#include "client/cli/command_line.h"
#include "client/cli/commands/command.h"
#include "client/cli/service/blame.h"
#include "client/cli/service/session.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/interrupt.h"
#include "client/cli/terminal/notes.h"
#include "client/files/os/output_file.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {
namespace {

// gRPC allocates and frees its buffers for every message. If that memory went back to the system
// each time, the page faults could cost as much as copying the frames does.
void KeepFreedMemory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
#endif
}

absl::Status Run(int argc, const char* const* argv, Session& session) {
  std::vector<std::unique_ptr<Command>> commands;
  for (const auto make : {
           MakeRotateCommand,
           MakeSweepCommand,
           MakeHingesCommand,
           MakeMapCommand,
           MakeLocateCommand,
           MakeAlignCommand,
           MakeViewCommand,
           MakeInfoCommand,
           MakeHealthCommand,
       }) {
    commands.push_back(make());
  }
  HINGEROT_ASSIGN_OR_RETURN(Command* const command,
                            ParseCommandLine(argc, argv, commands, session));
  if (command == nullptr) return absl::OkStatus();
  KeepFreedMemory();
  client::SilenceLibraryLogs();
  CancelOnInterrupt(session.canceller());
  try {
    return BlameOption(command->Run(session));
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("out of memory");
  }
}

int Report(const absl::Status& status) {
  if (status.ok() || files::IsClosedPipe(status)) return 0;
  PrintError(status);
  return IsUsageError(status) ? 2 : 1;
}

}  // namespace
}  // namespace hingerot::cli

int main(int argc, char** argv) {
  hingerot::cli::Session session;
  const absl::Status status = hingerot::cli::Run(argc, argv, session);
  hingerot::cli::ExitIfInterrupted();
  const int exit_status = hingerot::cli::Report(status);
#ifndef __SANITIZE_ADDRESS__
  // Every output is closed by now, and shutting gRPC down would add milliseconds to each run.
  std::fflush(stdout);
  std::_Exit(exit_status);
#endif
  return exit_status;
}
