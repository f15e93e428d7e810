// The files that hold a server's certificates and tokens. No error quotes their contents.
#pragma once

#include <array>
#include <chrono>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace hingerot::server {

// A small file, as it was when read.
struct SecretFile {
  const char* kind;  // For errors, such as "TLS key".
  std::string path;  // Empty if there is no such file.
  std::string text = {};

  absl::Status Read();
  absl::Status Unusable(const std::string& why) const;
};

// PEM text.
struct TlsFiles {
  std::string cert_chain;
  std::string key;
  std::string client_ca;  // Empty unless clients must show a certificate.
  // When the first certificate in the chain is valid.
  std::chrono::sys_seconds start = {};
  std::chrono::sys_seconds expiry = {};
};

// Checks that the files are whole, that OpenSSL would serve the chain, and that the key is its own.
absl::StatusOr<TlsFiles> ParseTlsFiles(const SecretFile& cert, const SecretFile& key,
                                       const SecretFile& client_ca);

// The name of the caller that a PEM certificate stands for: "cert:" and its subject, or its
// alternative names if it has no subject. A renewed certificate keeps the name. Empty for no PEM.
std::string CallerOfCertificate(const std::string& pem);

// The bearer tokens that a server accepts. Immutable.
class Tokens {
 public:
  // One token a line, in printable ASCII. Blank lines and surrounding spaces are ignored.
  static absl::StatusOr<Tokens> Parse(const SecretFile& file);

  // Takes the value of an `authorization` header (empty if there is none), and gives the name of
  // the caller, "token:" and the first 8 digits of the token's SHA-256, or else UNAUTHENTICATED.
  // The time taken does not depend on how much of a token is right, or on which one it is.
  absl::StatusOr<std::string> Check(std::string_view authorization) const;

 private:
  using Digest = std::array<unsigned char, 32>;
  static Digest DigestOf(std::string_view token);

  std::vector<Digest> digests_;
};

}  // namespace hingerot::server
