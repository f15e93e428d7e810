// The files that hold a server's certificates and tokens. No error quotes their contents.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace hingerot::server {

// PEM text.
struct TlsFiles {
  std::string cert_chain;
  std::string key;
  std::string client_ca;  // Empty unless clients must show a certificate.
};

// Reads the files, and checks that they parse and that the key belongs to the certificate.
// `client_ca_file` may be empty.
absl::StatusOr<TlsFiles> ReadTlsFiles(const std::string& cert_file, const std::string& key_file,
                                      const std::string& client_ca_file);

// The bearer tokens that a server accepts. Immutable.
class Tokens {
 public:
  // One token a line, in printable ASCII. Blank lines and surrounding spaces are ignored.
  static absl::StatusOr<Tokens> Read(const std::string& file);

  // OK or UNAUTHENTICATED, for the value of an `authorization` header (empty if there is none).
  // The time taken does not depend on how much of a token is right, or on which one it is.
  absl::Status Check(std::string_view authorization) const;

 private:
  using Digest = std::array<unsigned char, 32>;
  static Digest DigestOf(std::string_view token);

  std::vector<Digest> digests_;
};

}  // namespace hingerot::server
