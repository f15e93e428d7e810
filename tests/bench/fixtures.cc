#include "tests/bench/fixtures.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <random>
#include <thread>

#include "absl/strings/str_cat.h"

namespace hingerot::bench {
namespace {

void Require(bool condition, const std::string& failure) {
  if (!condition) Check(absl::InternalError(failure));
}

// Starts a command with its file descriptor `target` replaced by `output`, which it closes.
int Spawn(std::vector<std::string> command, int target, int output) {
  std::vector<char*> argv;
  for (std::string& word : command) argv.push_back(word.data());
  argv.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, output, target);
  pid_t pid = 0;
  const int error = posix_spawnp(&pid, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(output);
  Require(error == 0, "cannot start " + command[0]);
  return pid;
}

// What follows the first `marker` in a file, up to a space.
std::string WordAfter(const std::string& path, const std::string& marker) {
  std::ifstream file(path);
  for (std::string word; file >> word;) {
    if (word == marker && file >> word) return word;
  }
  return "";
}

}  // namespace

void Check(const absl::Status& status) {
  if (status.ok()) return;
  std::cerr << "benchmark failed: " << status << '\n';
  std::exit(1);
}

v1::Image Noise(int side, int channels) {
  v1::Image image;
  image.set_width(side);
  image.set_height(side);
  image.set_channels(channels);
  image.mutable_pixels()->resize(static_cast<size_t>(side) * side * channels);
  std::minstd_rand random;
  for (char& byte : *image.mutable_pixels()) byte = static_cast<char>(random() >> 8);
  return image;
}

uint64_t Drain(const client::Client& client, const v1::StreamFramesRequest& request) {
  absl::StatusOr<client::FrameStream> stream = client.StreamFrames(request);
  Check(stream.status());
  uint64_t frames = 0;
  while (stream->Next()) ++frames;
  Check(stream->status());
  return frames;
}

std::string TemporaryFile(const std::string& name) {
  static const struct Folder {
    std::string path = std::filesystem::temp_directory_path() / "hingerot-bench-XXXXXX";
    Folder() { Require(mkdtemp(path.data()) != nullptr, "cannot make " + path); }
    ~Folder() { std::filesystem::remove_all(path); }
  } folder;
  return folder.path + "/" + name;
}

std::string NoiseFile(int side, int channels) {
  std::string header = absl::StrCat("{'descr': '|u1', 'fortran_order': False, 'shape': (", side,
                                    ", ", side, ", ", channels, ")}");
  header.resize(117, ' ');
  std::string path = TemporaryFile(absl::StrCat("noise", side, "x", channels, ".npy"));
  std::ofstream(path, std::ios::binary)
      << std::string("\x93NUMPY\x01\x00\x76\x00", 10) << header << '\n'
      << Noise(side, channels).pixels();
  return path;
}

std::string Program(const std::string& name) {
  return std::filesystem::read_symlink("/proc/self/exe").replace_filename(name);
}

void Run(const std::vector<std::string>& command, bool read_output) {
  int ends[2] = {-1, -1};
  Require(!read_output || pipe2(ends, O_CLOEXEC) == 0, "cannot make a pipe");
  const int pid = Spawn(command, STDOUT_FILENO,
                        read_output ? ends[1] : open("/dev/null", O_WRONLY | O_CLOEXEC));
  if (read_output) {
    std::vector<char> buffer(size_t{1} << 20);
    while (read(ends[0], buffer.data(), buffer.size()) > 0) continue;
    close(ends[0]);
  }
  int status = 0;
  Require(waitpid(pid, &status, 0) == pid && status == 0, command[0] + " failed");
}

ServerProcess::ServerProcess() {
  const std::string log = TemporaryFile("server.log");
  unlink(log.c_str());
  // setpriv makes the server end with this program, however that ends.
  pid_ = Spawn(
      {"setpriv", "--pdeathsig", "KILL", Program("hingerot-server"), "--listen", "127.0.0.1:0"},
      STDERR_FILENO, open(log.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
  for (int tries = 0; tries < 1000 && address_.empty(); ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    address_ = WordAfter(log, "on");
  }
  Require(!address_.empty(), "the server did not start");
}

ServerProcess::~ServerProcess() {
  kill(pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

client::Client ServerProcess::Connect() const {
  client::ConnectionOptions options;
  options.address = address_;
  client::Client client = client::Client::Connect(options).value();
  Check(client.CheckHealth());
  return client;
}

uint64_t ServerProcess::PeakMemoryBytes() const {
  return 1024 * std::stoull(WordAfter(absl::StrCat("/proc/", pid_, "/status"), "VmHWM:"));
}

}  // namespace hingerot::bench
