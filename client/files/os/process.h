// Other programs, run with no shell.
#pragma once

#include <sys/types.h>

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/files/os/descriptor.h"

namespace hingerot::files {

// Whether `program` is on the PATH.
bool IsInstalled(const std::string& program);

// A child process. Destruction kills it if it is still running.
class Process {
 public:
  // `input` and `output` become its standard input and output.
  static absl::StatusOr<std::unique_ptr<Process>> Start(std::vector<std::string> command, int input,
                                                        int output);
  ~Process();

  // Waits for its end. Its failure is kUnknown, with the first line of its standard error.
  absl::Status Wait();

 private:
  Process() = default;

  std::string program_;
  Descriptor messages_;
  pid_t id_ = 0;
};

}  // namespace hingerot::files
