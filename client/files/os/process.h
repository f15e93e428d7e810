// Other programs, run with no shell.
#pragma once

#include <sys/types.h>

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace hingerot::files {

// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { Reset(); }

  int get() const { return number_; }
  void Reset(int number = -1);
  // A path that opens the same file again, from its start.
  std::string Path() const;

 private:
  int number_;
};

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
