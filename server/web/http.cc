#include "server/web/http.h"

#include <array>
#include <boost/beast/core/buffers_to_string.hpp>
#include <boost/beast/http/buffer_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <cstdint>
#include <limits>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::server::web {
namespace {

namespace beast = boost::beast;
namespace http = beast::http;

constexpr size_t kReadBytes = 32 << 10;
constexpr int kHttp11 = 11;

}  // namespace

struct HttpStream::Parser : http::request_parser<http::buffer_body> {
  Parser() {
    // Older versions of Beast apply this to each piece of a head, so ReadHead counts the whole.
    header_limit(kMaxHeadBytes + 1);
    body_limit(std::numeric_limits<uint64_t>::max());  // Its reader bounds it.
  }

  bool is_http11() const { return get().version() >= kHttp11; }

  // Whether a proxy could take the request for another host, or to end elsewhere.
  bool IsAmbiguous() const {
    return get().count(http::field::host) > 1 ||
           (get().count(http::field::transfer_encoding) > 0 && !chunked());
  }

  size_t parsed_bytes = 0;
  bool body_asked_for = false;
  std::array<char, kReadBytes> body;
};

HttpStream::HttpStream(Socket& socket, Clock::duration patience)
    : socket_(socket), patience_(patience) {}

HttpStream::~HttpStream() = default;

absl::Status HttpStream::Advance(Clock::time_point deadline) {
  if (!input_.empty()) {
    beast::error_code error;
    const size_t used = parser_->put(boost::asio::buffer(input_), error);
    input_.erase(0, used);
    parser_->parsed_bytes += used;
    if (!error || error == http::error::need_buffer) return absl::OkStatus();
    if (error != http::error::need_more) {
      return absl::InvalidArgumentError("the request is not valid HTTP/1: " + error.message());
    }
    if (input_.size() > kMaxHeadBytes) {
      return absl::InvalidArgumentError("a line of the request is too long");
    }
  }
  std::array<char, kReadBytes> buffer;
  const size_t count = socket_.Read(buffer, deadline);
  input_.append(buffer.data(), count);
  return count > 0 ? absl::OkStatus() : absl::CancelledError("the request was cut short");
}

std::optional<Request> HttpStream::ReadHead() {
  parser_ = std::make_unique<Parser>();
  const Clock::time_point deadline = Clock::now() + patience_;
  const auto refuse = [this](int status, const std::string& why) {
    Respond(Refusal(status, why));
    Finish();
    return std::nullopt;
  };
  keep_alive_ = false;
  while (!parser_->is_header_done()) {
    const absl::Status status = Advance(deadline);
    if (absl::IsCancelled(status)) return std::nullopt;
    if (parser_->parsed_bytes + (status.ok() ? 0 : input_.size()) > kMaxHeadBytes) {
      return refuse(431, absl::StrCat("the headers are over ", kMaxHeadBytes >> 10, " KiB"));
    }
    if (!status.ok()) return refuse(400, std::string(status.message()));
  }
  if (parser_->IsAmbiguous()) return refuse(400, "the request's host or length is ambiguous");
  keep_alive_ = parser_->keep_alive() && parser_->is_http11();

  const auto& head = parser_->get();
  const std::string target(head.target());
  Request request{std::string(head.method_string()), target.substr(0, target.find('?')), {}};
  for (const auto& field : head) {
    request.headers.emplace_back(absl::AsciiStrToLower(std::string(field.name_string())),
                                 std::string(field.value()));
  }
  return request;
}

absl::StatusOr<std::string_view> HttpStream::ReadBody(Clock::time_point deadline) {
  auto& request = parser_->get();
  if (!std::exchange(parser_->body_asked_for, true) && parser_->is_http11() &&
      beast::iequals(request[http::field::expect], "100-continue")) {
    output_ += "HTTP/1.1 100 Continue\r\n\r\n";
    Flush(deadline);
  }
  auto& room = request.body();
  room.data = parser_->body.data();
  room.size = parser_->body.size();
  while (room.size == parser_->body.size() && !parser_->is_done()) {
    HINGEROT_RETURN_IF_ERROR(Advance(deadline));
  }
  return std::string_view(parser_->body.data(), parser_->body.size() - room.size);
}

void HttpStream::QueueHead(int status, const Headers& headers, std::optional<size_t> length) {
  // What is left of a body would be taken for the next request.
  keep_alive_ = keep_alive_ && parser_->is_done();
  http::fields fields;
  for (const auto& [name, value] : headers) fields.insert(name, value);
  if (!keep_alive_) fields.set(http::field::connection, "close");
  if (length && status != 204) fields.set(http::field::content_length, absl::StrCat(*length));
  if (!length && parser_->is_http11()) fields.set(http::field::transfer_encoding, "chunked");
  output_ += beast::buffers_to_string(http::fields::writer(fields, kHttp11, status).get());
}

void HttpStream::Respond(const Response& response) {
  QueueHead(response.status, response.headers, response.body.size());
  if (parser_->get().method() != http::verb::head) output_ += response.body;
}

void HttpStream::BeginStream(const Headers& headers) { QueueHead(200, headers, std::nullopt); }

// HTTP/1.0, which nginx speaks to its backends by default, has no chunks: closing ends the body.
void HttpStream::Append(std::string_view bytes) {
  if (bytes.empty()) return;
  if (parser_->is_http11()) absl::StrAppend(&output_, absl::Hex(bytes.size()), "\r\n");
  output_ += bytes;
  if (parser_->is_http11()) output_ += "\r\n";
}

void HttpStream::EndStream() {
  if (parser_->is_http11()) output_ += "0\r\n\r\n";
}

bool HttpStream::Send(Clock::time_point deadline, Socket::OnHangUp on_hang_up) {
  output_.erase(0, socket_.Write(output_, deadline, on_hang_up));
  return output_.empty();
}

bool HttpStream::Finish() {
  const Clock::time_point deadline = Clock::now() + patience_;
  if (!Send(deadline, Socket::OnHangUp::kContinue)) return false;
  output_.shrink_to_fit();
  if (!keep_alive_) socket_.Linger(deadline);
  return keep_alive_;
}

}  // namespace hingerot::server::web
