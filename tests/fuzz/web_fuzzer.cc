// The bytes that a client sends to the web port: HTTP, its headers, and the frames of gRPC-Web.
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <optional>
#include <string>

#include "absl/strings/escaping.h"
#include "server/web/framing.h"
#include "server/web/http.h"
#include "server/web/policy.h"
#include "server/web/site.h"
#include "tests/fuzz/fuzz.h"

namespace hingerot::server::web {
namespace {

constexpr Limits kLimits{.request_bytes = 1000};
// So that the input and every answer fit the buffers of a socket, and nothing waits.
constexpr size_t kMaxInputBytes = 48 << 10;
constexpr int kMaxRequests = 4;

// The message in a body that arrives `step` bytes at a time; none if it is refused.
std::optional<std::string> Decode(std::string_view body, Encoding encoding, size_t step) {
  RequestDecoder decoder(encoding, kLimits);
  for (size_t i = 0; i < body.size(); i += step) {
    if (!decoder.Add(body.substr(i, step)).ok()) return std::nullopt;
  }
  const absl::StatusOr<Upload> upload = std::move(decoder).Finish();
  if (!upload.ok()) return std::nullopt;
  std::string message;
  for (const auto piece : upload->pieces) message.append(piece.begin(), piece.end());
  return message;
}

// The same for a binary body that is all there.
std::optional<std::string> Model(const std::string& body) {
  if (body.size() < 5 || (body[0] != 0 && body[0] != 1)) return std::nullopt;
  size_t length = 0;
  for (const uint8_t byte : body.substr(1, 4)) length = length * 256 + byte;
  if (length != body.size() - 5 || length > kLimits.request_bytes) return std::nullopt;
  return body.substr(5);
}

void CheckBody(const std::string& body) {
  // A sender may pad its base64 anywhere.
  const size_t half = body.size() / 2;
  const std::string text =
      absl::Base64Escape(body.substr(0, half)) + absl::Base64Escape(body.substr(half));
  for (const size_t step : {size_t{1}, size_t{7}, kMaxInputBytes}) {
    FUZZ_CHECK(Decode(body, Encoding::kBinary, step) == Model(body));
    FUZZ_CHECK(Decode(text, Encoding::kText, step) == Model(body));
    FUZZ_CHECK(Decode(body, Encoding::kText, step) == Decode(body, Encoding::kText, 3));
  }
  // No message can add a line to the trailers.
  const std::string trailers =
      TrailerFrame(absl::InternalError("!" + body), "", Encoding::kBinary).substr(5);
  FUZZ_CHECK(std::ranges::count(trailers, '\n') == 2 && std::ranges::count(trailers, '\r') == 2);
}

void CheckRequest(const Request& request, HttpStream& http) {
  const Policy policy({"https://listed.example"},
                      {.host = "127.0.0.1", .numeric_host = "127.0.0.1", .loopback = true},
                      /*tls=*/false);
  if (const std::optional<Response> refusal = policy.Refuse(request)) return http.Respond(*refusal);
  const std::string origin = request.Header("origin");
  FUZZ_CHECK(origin.empty() || origin.find("listed.example") != origin.npos ||
             origin.find("localhost") != origin.npos || origin.find("://127.") != origin.npos ||
             origin.find("://[::1]") != origin.npos);
  FUZZ_CHECK(policy.CorsHeaders(request).empty() == (origin != "https://listed.example"));
  const auto timeout = ParseTimeout(request.Header("grpc-timeout"));
  FUZZ_CHECK(!timeout || (timeout->count() >= 0 && *timeout <= std::chrono::days(365)));
  FUZZ_CHECK(Page(request.path, nullptr).status == 404 || request.path.rfind('/') == 0);
  if (!EncodingOf(request.Header("content-type"))) return http.Respond(policy.Preflight(request));

  std::string body;
  while (true) {
    const absl::StatusOr<std::string_view> part = http.ReadBody(Clock::time_point::max());
    if (!part.ok() || part->empty()) break;
    body += *part;
  }
  CheckBody(body);
  http.BeginStream({});
  http.EndStream();
}

void CheckConnection(std::string_view input) {
  int ends[2];
  FUZZ_CHECK(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
  FUZZ_CHECK(write(ends[1], input.data(), input.size()) == std::ssize(input));
  shutdown(ends[1], SHUT_WR);
  Socket socket(ends[0]);
  HttpStream http(socket, std::chrono::minutes(1));
  for (int i = 0; i < kMaxRequests; ++i) {
    const std::optional<Request> request = http.ReadHead();
    if (!request) break;
    CheckRequest(*request, http);
    if (!http.Finish()) break;
  }
  close(ends[1]);
}

}  // namespace
}  // namespace hingerot::server::web

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace web = hingerot::server::web;
  const std::string input(hingerot::testing::AsText(data, size).substr(0, web::kMaxInputBytes));
  web::CheckBody(input);
  web::CheckConnection(input);
  return 0;
}
