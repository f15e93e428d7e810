#include "client/src/connection.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace hingerot::client::internal {
namespace {

// Does nothing when `path` is empty.
absl::Status ReadSmallFile(const std::string& path, const char* what, std::string& contents) {
  if (path.empty()) return absl::OkStatus();
  constexpr size_t kMaxBytes = 4 << 20;
  const auto refuse = [&](const std::string& why) {
    return absl::FailedPreconditionError(absl::StrCat("cannot use ", what, " ", path, ": ", why));
  };
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (file == nullptr) return refuse(std::generic_category().message(errno));
  char block[4096];
  while (const size_t size = std::fread(block, 1, sizeof block, file.get())) {
    contents.append(block, size);
    if (contents.size() > kMaxBytes) return refuse("it is larger than 4 MiB");
  }
  if (std::ferror(file.get()) != 0) return refuse(std::generic_category().message(errno));
  if (absl::StripAsciiWhitespace(contents).empty()) return refuse("it is empty");
  return absl::OkStatus();
}

absl::Status ReadPem(const std::string& path, const char* what, std::string& contents) {
  const absl::Status status = ReadSmallFile(path, what, contents);
  if (!status.ok() || path.empty() || absl::StrContains(contents, "-----BEGIN ")) return status;
  return absl::FailedPreconditionError(
      absl::StrCat("cannot use ", what, " ", path, ": it is not in PEM format"));
}

absl::Status CheckConsistent(const ConnectionOptions& options) {
  if (options.address.empty()) return absl::InvalidArgumentError("the server's address is empty");
  if (options.tls_cert_file.empty() != options.tls_key_file.empty()) {
    return absl::InvalidArgumentError("a TLS certificate and its key must be given together");
  }
  if (!options.token.empty() && !options.token_file.empty()) {
    return absl::InvalidArgumentError("give a token or a token file, not both");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Credentials> LoadCredentials(const ConnectionOptions& options) {
  if (absl::Status status = CheckConsistent(options); !status.ok()) return status;
  Credentials loaded;
  loaded.tls = options.tls || !options.tls_ca_file.empty() || !options.tls_cert_file.empty() ||
               !options.tls_server_name.empty();
  std::string token = options.token;
  absl::Status status = ReadPem(options.tls_ca_file, "the CA file", loaded.ca_pem);
  status.Update(ReadPem(options.tls_cert_file, "the certificate", loaded.cert_pem));
  status.Update(ReadPem(options.tls_key_file, "the key", loaded.key_pem));
  status.Update(ReadSmallFile(options.token_file, "the token file", token));
  if (!status.ok()) return status;
  absl::string_view text = absl::StripAsciiWhitespace(absl::StripPrefix(token, "\xEF\xBB\xBF"));
  if (!options.token_file.empty()) text = text.substr(0, text.find_first_of("\r\n"));
  loaded.token = std::string(absl::StripTrailingAsciiWhitespace(text));
  // gRPC aborts the process on any other byte in a header.
  if (!std::all_of(loaded.token.begin(), loaded.token.end(), absl::ascii_isprint)) {
    return absl::FailedPreconditionError("the token must be one line of printable ASCII");
  }
  return loaded;
}

}  // namespace hingerot::client::internal

namespace hingerot::client {

bool IsLocalAddress(const std::string& address) {
  const std::string lower = absl::AsciiStrToLower(address);
  absl::string_view host = lower;
  if (absl::StartsWith(host, "unix:") || absl::StartsWith(host, "unix-abstract:")) return true;
  for (const char* scheme : {"dns:///", "dns:", "ipv4:", "ipv6:"}) {
    absl::ConsumePrefix(&host, scheme);
  }
  if (absl::StartsWith(host, "[")) {
    return absl::StartsWith(host, "[::1]") || absl::StartsWith(host, "[::]");
  }
  host = host.substr(0, host.find(':'));
  const bool numeric = host.find_first_not_of("0123456789.") == absl::string_view::npos;
  return host == "localhost" || absl::EndsWith(host, ".localhost") || host == "0.0.0.0" ||
         (numeric && absl::StartsWith(host, "127."));
}

}  // namespace hingerot::client
