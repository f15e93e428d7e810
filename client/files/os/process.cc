#include "client/files/os/process.h"

#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <utility>

#include "absl/strings/str_split.h"
#include "client/files/base/text.h"

namespace hingerot::files {

bool IsInstalled(const std::string& program) {
  const char* path = std::getenv("PATH");
  for (const absl::string_view folder :
       absl::StrSplit(path != nullptr ? path : "/bin:/usr/bin", ':')) {
    if (access(Cat(folder.empty() ? "." : folder, "/", program).c_str(), X_OK) == 0) return true;
  }
  return false;
}

absl::StatusOr<std::unique_ptr<Process>> Process::Start(std::vector<std::string> command, int input,
                                                        int output) {
  std::unique_ptr<Process> process(new Process);
  process->program_ = command.front();
  process->messages_.Reset(memfd_create("messages", MFD_CLOEXEC));
  if (process->messages_.get() < 0) return SystemError(errno, "run " + process->program_);
  std::vector<char*> arguments;
  for (std::string& word : command) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, process->messages_.get(), STDERR_FILENO);
  // In a group of its own it does not hear Ctrl-C, so we alone decide how it ends.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  pid_t id = 0;
  const int error =
      posix_spawnp(&id, arguments[0], &actions, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) return SystemError(error, "run " + process->program_);
  process->id_ = id;
  return process;
}

Process::~Process() {
  if (id_ == 0) return;
  kill(id_, SIGKILL);
  TEMP_FAILURE_RETRY(waitpid(id_, nullptr, 0));
}

absl::Status Process::Wait() {
  int status = 0;
  if (waitpid(id_, &status, 0) < 0) return SystemError(errno, "wait for " + program_);
  id_ = 0;
  if (WIFEXITED(status) && WEXITSTATUS(status) == 0) return absl::OkStatus();
  std::string text(300, '\0');
  text.resize(std::max<ssize_t>(0, pread(messages_.get(), text.data(), text.size(), 0)));
  text = text.substr(0, text.find_first_of("\r\n"));
  if (text.empty()) {
    text = WIFEXITED(status) ? Cat("exit status ", WEXITSTATUS(status))
                             : Cat("signal ", WTERMSIG(status));
  }
  return absl::UnknownError(Cat(program_, " failed: ", text));
}

}  // namespace hingerot::files
