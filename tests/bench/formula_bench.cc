// Frames drawn by the client from formulas, beside key frames: on loopback, and over a slow link.
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "absl/strings/str_cat.h"
#include "tests/bench/fixtures.h"
#include "tests/bench/harness.h"

namespace hingerot::bench {
namespace {

using Clock = std::chrono::steady_clock;

// One direction of a link of 100 Mbit/s, whose bytes arrive 20 ms after they have left.
void Carry(int from, int to) {
  constexpr std::chrono::nanoseconds kPerByte{80};
  constexpr std::chrono::milliseconds kDelay{20};
  std::mutex mutex;
  std::condition_variable sent;
  std::deque<std::pair<Clock::time_point, std::string>> under_way;  // An empty one is the last.
  const std::jthread deliver([&] {
    while (true) {
      std::unique_lock lock(mutex);
      sent.wait(lock, [&] { return !under_way.empty(); });
      const auto [due, bytes] = std::move(under_way.front());
      under_way.pop_front();
      lock.unlock();
      if (bytes.empty()) break;
      std::this_thread::sleep_until(due);
      send(to, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    }
    shutdown(to, SHUT_RDWR);
  });
  Clock::time_point free_at;
  for (ssize_t size = 1; size > 0;) {
    // Reading a little ahead keeps the link full, however late this thread wakes.
    std::this_thread::sleep_until(free_at - kDelay);
    char buffer[16384];
    size = std::max<ssize_t>(recv(from, buffer, sizeof buffer, 0), 0);
    free_at = std::max(free_at, Clock::now()) + size * kPerByte;
    const std::lock_guard lock(mutex);
    under_way.emplace_back(free_at + kDelay, std::string(buffer, size));
    sent.notify_one();
  }
}

// Relays one connection to a loopback port over such a link, until the server closes it. Returns
// the address to dial.
std::string StartRelay(const std::string& server) {
  const auto check = [](bool ok) {
    Check(ok ? absl::OkStatus() : absl::ErrnoToStatus(errno, "relay"));
  };
  sockaddr_in address = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
  socklen_t length = sizeof address;
  auto* const generic = reinterpret_cast<sockaddr*>(&address);
  const int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  check(bind(listener, generic, length) == 0 && listen(listener, 1) == 0 &&
        getsockname(listener, generic, &length) == 0);
  const int port = ntohs(address.sin_port);
  address.sin_port = htons(std::stoi(server.substr(server.rfind(':') + 1)));
  const int far = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  check(connect(far, generic, length) == 0);
  std::thread([=] {
    const int near = accept4(listener, nullptr, nullptr, SOCK_CLOEXEC);
    const int on = 1;
    for (const int end : {near, far}) setsockopt(end, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    std::thread back(Carry, far, near);
    Carry(near, far);
    back.join();
    for (const int end : {listener, near, far}) close(end);
  }).detach();
  return absl::StrCat("127.0.0.1:", port);
}

Contest FormulasAndKeyFrames(v1::Mode mode, v1::Canvas canvas, bool slow) {
  const auto server = std::make_shared<ServerProcess>();
  client::ConnectionOptions connection;
  connection.address = slow ? StartRelay(server->address()) : server->address();
  const client::Client client = client::Client::Connect(connection).value();
  const auto runner = [&](client::Draw draw, uint32_t frames) {
    v1::StreamFramesRequest request;
    *request.mutable_image() = Noise(1024, 4);
    request.mutable_options()->set_mode(mode);
    request.mutable_options()->set_canvas(canvas);
    request.mutable_schedule()->set_frames(frames);
    request.set_key_frames_only(true);
    const auto run = [server, client, request, draw] {
      client::CallOptions options;
      options.draw = draw;
      absl::StatusOr<client::FrameStream> stream = client.StreamFrames(request, options);
      Check(stream.status());
      while (stream->Next()) continue;
      Check(stream->status());
    };
    // The upload of the image counts as a frame, so that a short stream is at no disadvantage.
    return Runner{run, frames + (draw == client::Draw::kServer ? 1.0 : 0.0)};
  };
  return {runner(client::Draw::kClient, slow ? 360 : 71),
          runner(client::Draw::kServer, slow ? 5 : 71)};
}

bool AddAll() {
  const auto add = [](const char* work, v1::Mode mode, v1::Canvas canvas, bool slow) {
    Add({.work = absl::StrCat("formulas of 1024x1024x4, ", work),
         .peer = "key frames",
         .unit = "frame",
         .min_rounds = slow ? 1 : 5,
         .prepare = [=] { return FormulasAndKeyFrames(mode, canvas, slow); }});
  };
  add("filled, same canvas, loopback", v1::MODE_FILLED, v1::CANVAS_SAME, false);
  add("filled, fit canvas, loopback", v1::MODE_FILLED, v1::CANVAS_FIT, false);
  add("shear, fit canvas, loopback", v1::MODE_SHEAR, v1::CANVAS_FIT, false);
  add("filled, same canvas, 100 Mbit/s and 20 ms", v1::MODE_FILLED, v1::CANVAS_SAME, true);
  return true;
}

const bool kAdded = AddAll();

}  // namespace
}  // namespace hingerot::bench
