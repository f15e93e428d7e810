// Figures that are no ratio of two run times: distributions, bytes and memory.
// Given a number, it measures only so many streams at once.
#include <linux/tcp.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <fstream>
#include <mutex>
#include <random>
#include <thread>

#include "absl/strings/str_format.h"
#include "hingerot/core/hinge_search.h"
#include "tests/bench/fixtures.h"

namespace hingerot::bench {
namespace {

using Clock = std::chrono::steady_clock;

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

double Quantile(std::vector<double> values, double fraction) {
  std::sort(values.begin(), values.end());
  return values.at(static_cast<size_t>(fraction * static_cast<double>(values.size() - 1)));
}

// The fastest of three tries, which leaves out interruptions.
double SuccessorSeconds(Disk disk, const Angle& angle) {
  double best = 1e9;
  for (int i = 0; i < 3; ++i) {
    const Clock::time_point start = Clock::now();
    Successor(disk, angle);
    best = std::min(best, SecondsSince(start));
  }
  return best;
}

void MeasureSuccessors() {
  absl::PrintF(
      "\n| Successor at radius | Median | Against radius 64 | p99 | Worst, in gaps and bursts |\n"
      "|---|---|---|---|---|\n");
  double first_median = 0;
  for (const int32_t radius : {64, 4096, 65536}) {
    std::mt19937_64 random;
    std::vector<double> usual, hard;
    for (int i = 0; i < 4000; ++i) {
      const Disk disk{radius, static_cast<Lattice>(i % 2)};
      const auto billionths = static_cast<int64_t>(random() % 360000000000);
      usual.push_back(SuccessorSeconds(disk, Angle::FromDegrees(billionths, 1000000000)));
      const char* const landmarks[] = {"0", "30", "45", "pyth:4,3,5", "pyth:12,5,13"};
      const Angle offset = Angle::FromDegrees(static_cast<int64_t>(random() % 81) - 40,
                                              int64_t{radius} << random() % 20);
      hard.push_back(SuccessorSeconds(disk, *Angle::Parse(landmarks[i % 5])->Plus(offset)));
    }
    const double median = Quantile(usual, 0.5);
    if (first_median == 0) first_median = median;
    absl::PrintF("| %d | %.1f µs | %.2f× | %.1f µs | %.0f µs |\n", radius, median * 1e6,
                 median / first_median, Quantile(usual, 0.99) * 1e6,
                 std::max(Quantile(usual, 1), Quantile(hard, 1)) * 1e6);
  }
}

constexpr double kStreamSeconds = 6;

v1::StreamFramesRequest KeyFrameSweep() {
  v1::StreamFramesRequest sweep;
  *sweep.mutable_image() = Noise(512, 3);
  sweep.mutable_schedule()->set_frames(120);
  sweep.set_key_frames_only(true);
  return sweep;
}

// The streams connect and start together, and read sweeps over and over, beside one other caller.
void MeasureStreams(int streams) {
  const ServerProcess server;
  const v1::StreamFramesRequest sweep = KeyFrameSweep();
  std::mutex mutex;
  std::vector<double> first_frames;
  std::atomic<uint64_t> frames = 0;
  std::vector<client::Client> clients;
  for (int i = 0; i < streams; ++i) clients.push_back(server.Connect());
  const Clock::time_point start = Clock::now();
  const auto running = [&] { return SecondsSince(start) < kStreamSeconds; };
  const auto read_sweeps = [&](const client::Client& own) {
    while (running()) {
      const Clock::time_point asked = Clock::now();
      client::FrameStream stream = own.StreamFrames(sweep).value();
      for (; running() && stream.Next(); ++frames) {
        if (stream.index() != 0) continue;
        const std::lock_guard lock(mutex);
        first_frames.push_back(SecondsSince(asked));
      }
      Check(stream.status());
    }
  };
  std::vector<std::jthread> readers;
  for (const client::Client& own : clients) readers.emplace_back(read_sweeps, own);
  // In a process of its own, as another user's would be: one thread polls all of gRPC's sockets.
  const std::string report = TemporaryFile("other-caller.txt");
  Run({Program("hingerot-measure"), server.address(), report});
  readers.clear();
  std::string other_caller;
  std::getline(std::ifstream(report), other_caller);
  absl::PrintF("| %d | %.0f | %.1f ms | %.1f ms | %s |\n", streams, frames / kStreamSeconds,
               Quantile(first_frames, 0.5) * 1e3, Quantile(first_frames, 0.99) * 1e3, other_caller);
}

// Makes short turns, and then joins the open streams over and over, each time for one frame.
void MeasureOtherCaller(const std::string& address, const std::string& report) {
  const Clock::time_point start = Clock::now();
  client::ConnectionOptions options;
  options.address = address;
  options.connect_timeout = std::chrono::seconds(30);
  const client::Client client = client::Client::Connect(options).value();
  Check(client.CheckHealth());
  v1::RotateRequest turn;
  *turn.mutable_image() = Noise(64, 3);
  turn.mutable_angle()->set_degrees(33);
  const auto time_until = [&](double end, const auto& call) {
    std::vector<double> seconds;
    do {
      const Clock::time_point asked = Clock::now();
      [[maybe_unused]] const auto answer = call();
      seconds.push_back(SecondsSince(asked));
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    } while (SecondsSince(start) < end);
    return absl::StrFormat("%.1f ms | %.1f ms", Quantile(seconds, 0.5) * 1e3,
                           Quantile(seconds, 0.99) * 1e3);
  };
  const std::string turns =
      time_until(kStreamSeconds - 2, [&] { return client.Rotate(turn).value(); });
  const std::string joins = time_until(kStreamSeconds - 0.5, [&, sweep = KeyFrameSweep()] {
    client::FrameStream stream = client.StreamFrames(sweep).value();
    if (!stream.Next()) Check(stream.status());
    return stream;
  });
  std::ofstream(report) << joins << " | " << turns;
}

void MeasureCrowds(const std::vector<int>& counts) {
  absl::PrintF(
      "\n| Streams | Frames a second | First frame, all starting at once, p50 | p99 "
      "| First frame of one more, p50 | p99 | Short call, p50 | p99 |\n"
      "|---|---|---|---|---|---|---|---|\n");
  for (const int streams : counts) MeasureStreams(streams);
}

// What this process's TCP sockets have received.
uint64_t ReceivedBytes() {
  uint64_t bytes = 0;
  for (int socket = 0; socket < 1024; ++socket) {
    tcp_info info = {};
    socklen_t size = sizeof info;
    if (getsockopt(socket, IPPROTO_TCP, TCP_INFO, &info, &size) == 0)
      bytes += info.tcpi_bytes_received;
  }
  return bytes;
}

// 512x512x3: noise, or a mask of 64 flat labels.
v1::Image WirePicture(bool labels) {
  v1::Image image = Noise(512, 3);
  for (size_t i = 0; labels && i < image.pixels().size(); ++i) {
    (*image.mutable_pixels())[i] = static_cast<char>(i / 3 % 512 / 64 + i / 3 / 512 / 64 * 8);
  }
  return image;
}

void MeasureWire() {
  absl::PrintF(
      "\n| Bytes a frame, 512x512x3 | Key frames | Key frames, gzip | Default | Default, gzip |\n"
      "|---|---|---|---|---|\n");
  const ServerProcess server;
  const client::Client client = server.Connect();
  for (const bool labels : {false, true}) {
    for (const std::string step : {"1", "0.01", ""}) {
      absl::PrintF("| %s, %s |", labels ? "label mask" : "noise",
                   step.empty() ? "every hinge" : step + "° apart");
      for (int column = 0; column < 4; ++column) {
        v1::StreamFramesRequest request;
        *request.mutable_image() = WirePicture(labels);
        request.mutable_options()->set_canvas(v1::CANVAS_SAME);
        request.set_key_frames_only(column < 2);
        request.set_compress(column % 2 == 1);
        v1::Schedule& schedule = *request.mutable_schedule();
        schedule.mutable_from_angle()->set_degrees(20);
        schedule.mutable_step()->set_text(step);
        if (step.empty()) schedule.mutable_every_hinge();
        // The first frame is a key frame either way, so it is measured alone and subtracted.
        const auto bytes = [&](uint64_t frames) {
          schedule.set_limit(frames);
          const uint64_t before = ReceivedBytes();
          Drain(client, request);
          return static_cast<double>(ReceivedBytes() - before);
        };
        const uint64_t frames = step.empty() && column >= 2 ? 200000 : 10;
        absl::PrintF(" %.0f |", (bytes(frames + 1) - bytes(1)) / static_cast<double>(frames));
      }
      absl::PrintF("\n");
    }
  }
}

void MeasureMemory(const char* work, int side, uint64_t hinges) {
  const ServerProcess server;
  v1::StreamFramesRequest request;
  *request.mutable_image() = Noise(side, 1);
  request.mutable_schedule()->mutable_from_angle()->set_degrees(20);
  request.mutable_schedule()->set_frames(8);
  if (hinges > 0) request.mutable_schedule()->mutable_every_hinge();
  request.mutable_schedule()->set_limit(hinges);
  const client::Client client = server.Connect();
  const uint64_t idle = server.PeakMemoryBytes();
  Drain(client, request);
  const auto grown = static_cast<double>(server.PeakMemoryBytes() - idle);
  absl::PrintF("| %s of %dx%dx1 | %.0f MiB | %.1f |\n", work, side, side, grown / (1 << 20),
               grown / side / side);
}

}  // namespace
}  // namespace hingerot::bench

int main(int argc, char** argv) {
  using namespace hingerot::bench;
  hingerot::client::SilenceLibraryLogs();
  if (argc == 3) {
    MeasureOtherCaller(argv[1], argv[2]);
    return 0;
  }
  if (argc == 2) {
    MeasureCrowds({std::stoi(argv[1])});
    return 0;
  }
  MeasureSuccessors();
  MeasureWire();
  MeasureCrowds({1, 8, 64});
  absl::PrintF("\n| Server's peak memory | Above idle | Bytes for each pixel |\n|---|---|---|\n");
  MeasureMemory("8 frames", 1024, 0);
  MeasureMemory("8 frames", 10240, 0);
  MeasureMemory("4 million every-hinge frames", 4096, 4000000);
  MeasureMemory("40 million every-hinge frames", 4096, 40000000);
}
