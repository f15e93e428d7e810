// A transport that plays back given bytes, for the tests and the fuzzer of the client library.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "client/src/transport.h"
#include "hingerot/client/client.h"

namespace hingerot::client {

// What one attempt at a call receives.
struct Script {
  std::vector<std::string> messages;
  absl::Status end = absl::OkStatus();
};

class ScriptedTransport final : public internal::Transport {
 public:
  // Messages arrive cut into pieces of `piece_bytes`. Attempts after the last script find nobody.
  ScriptedTransport(std::vector<Script> scripts, size_t piece_bytes)
      : scripts_(std::move(scripts)), piece_bytes_(piece_bytes) {}

  absl::StatusOr<std::unique_ptr<internal::Attempt>> Start(const char*,
                                                           const internal::Request& request,
                                                           const CallOptions&) override {
    std::string& sent = requests_.emplace_back();
    for (const internal::SharedPiece& piece : request) sent += piece.bytes;
    if (requests_.size() > scripts_.size()) return absl::UnavailableError("nobody is there");
    return std::make_unique<Player>(scripts_[requests_.size() - 1], piece_bytes_);
  }

  bool reached() const override { return true; }
  std::string name() const override { return "the scripted server"; }

  const std::vector<std::string>& requests() const { return requests_; }

 private:
  class Player final : public internal::Attempt {
   public:
    Player(Script script, size_t piece_bytes)
        : script_(std::move(script)), piece_bytes_(piece_bytes) {}

    // Each piece has memory of its own, so that a sanitizer sees any read past it or after it.
    const internal::Pieces* Read() override {
      if (next_ == script_.messages.size()) return nullptr;
      const std::string_view message = script_.messages[next_++];
      memory_.clear();
      pieces_.clear();
      for (size_t start = 0; start < message.size(); start += piece_bytes_) {
        const std::string_view piece = message.substr(start, piece_bytes_);
        pieces_.emplace_back(memory_.emplace_back(piece.begin(), piece.end()).data(), piece.size());
      }
      return &pieces_;
    }

    absl::Status Finish() override { return script_.end; }

   private:
    const Script script_;
    const size_t piece_bytes_;
    size_t next_ = 0;
    std::vector<std::vector<char>> memory_;
    internal::Pieces pieces_;
  };

  const std::vector<Script> scripts_;
  const size_t piece_bytes_;
  std::vector<std::string> requests_;
};

// Retries without pausing.
inline CallOptions Impatient() {
  CallOptions options;
  options.retry.first_backoff = options.retry.longest_backoff = {};
  return options;
}

}  // namespace hingerot::client
