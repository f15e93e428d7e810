// Inputs, a server on loopback and child processes, for the benchmarks.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "hingerot/client/client.h"

namespace hingerot::bench {

// Ends the program, naming the cause, unless the status is OK.
void Check(const absl::Status& status);

v1::Image Noise(int side, int channels);

// Reads a whole stream, and returns how many frames it had.
uint64_t Drain(const client::Client& client, const v1::StreamFramesRequest& request);

// A file called `name` in a folder that lasts as long as this program.
std::string TemporaryFile(const std::string& name);

// Writes an .npy file of noise, and returns its path.
std::string NoiseFile(int side, int channels);

// One of the programs that were built with this one.
std::string Program(const std::string& name);

// Runs a command, found on PATH. Its output goes through a pipe that is read to the end if
// `read_output`, and to /dev/null otherwise.
void Run(const std::vector<std::string>& command, bool read_output = false);

// A fresh hingerot-server process with default settings, on a loopback port.
class ServerProcess {
 public:
  ServerProcess();
  ServerProcess(const ServerProcess&) = delete;
  ~ServerProcess();

  const std::string& address() const { return address_; }
  client::Client Connect() const;
  uint64_t PeakMemoryBytes() const;

 private:
  int pid_;
  std::string address_;
};

}  // namespace hingerot::bench
