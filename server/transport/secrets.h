// The certificates and tokens in force, which follow their files.
#pragma once

#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/transport/call_record.h"
#include "server/transport/credentials.h"

namespace hingerot::server {

// Any may be empty.
struct SecretPaths {
  std::string tls_cert = {};
  std::string tls_key = {};
  std::string tls_client_ca = {};
  std::string tokens = {};
};

// Thread-safe.
class Secrets {
 public:
  // Reads the files for the first time. Call it at most once.
  absl::Status Load(const SecretPaths& paths);

  // Reads them again, but for pipes and the like. The TLS files change together, and apart from the
  // tokens; where the new ones are unusable, the old ones stay. Unless `forced`, it acts only on a
  // change that the call before saw too, since a file may be half written. A certificate that
  // came before its time is taken up by the first call after that time.
  std::vector<Reloaded> Reload(bool forced);

  // Null if there are none. A reload gives another pointer.
  std::shared_ptr<const TlsFiles> tls() const;
  std::shared_ptr<const Tokens> tokens() const;

 private:
  // Files that take effect together.
  struct Group {
    const char* name;
    std::vector<SecretFile> files;
    absl::Status (Secrets::*adopt)(Group&);
    std::vector<size_t> rereadable = {};  // Places in `files`.
    // Their texts, or why they could not be read: at the last look, and when last acted on.
    std::vector<std::string> seen = {};
    std::vector<std::string> tried = {};
    std::optional<std::chrono::sys_seconds> try_again = {};
  };

  absl::Status AdoptTls(Group& group);
  absl::Status AdoptTokens(Group& group);

  std::mutex groups_mutex_;  // Held while files are read, so calls never wait for it.
  std::vector<Group> groups_;
  mutable std::mutex mutex_;
  std::shared_ptr<const TlsFiles> tls_;
  std::shared_ptr<const Tokens> tokens_;
};

}  // namespace hingerot::server
