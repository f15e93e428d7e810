#include "client/src/connection.h"

#include <arpa/inet.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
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

// What is wrong with HOST or HOST:PORT, or null. Without a port, gRPC takes 443.
const char* EndpointFault(absl::string_view text) {
  if (std::any_of(text.begin(), text.end(), [](unsigned char c) { return c <= ' '; })) {
    return "it holds a space or a control character";
  }
  size_t host_size = std::min(text.find(':'), text.size());
  if (absl::StartsWith(text, "[")) {
    host_size = text.find(']') + 1;
    if (host_size == 0) return "its [ has no ]";
  } else if (std::count(text.begin(), text.end(), ':') > 1) {
    in6_addr ipv6;
    const std::string bare(text.substr(0, text.find('%')));
    return inet_pton(AF_INET6, bare.c_str(), &ipv6) == 1 ? nullptr : "it has too many colons";
  }
  const absl::string_view host = text.substr(0, host_size);
  absl::string_view port = text.substr(host_size);
  if (host.empty() || host == "[]") return "it has no host";
  // A resolver would read a lone port as an IPv4 address.
  if (port.empty() && std::all_of(host.begin(), host.end(), absl::ascii_isdigit)) {
    return "it has no host";
  }
  if (absl::StrContains(host, '/')) return "its host holds a /";
  if (port.empty() || port == ":http" || port == ":https") return nullptr;
  if (port == ":") return "it has no port after the colon";
  uint32_t number = 0;
  const bool valid = absl::ConsumePrefix(&port, ":") && absl::SimpleAtoi(port, &number) &&
                     number >= 1 && number <= 65535;
  return valid ? nullptr : "its port is not a number from 1 to 65535";
}

// The same for any gRPC target. Those of other resolvers, such as xds:///name, are their affair.
const char* TargetFault(absl::string_view text) {
  if (absl::ConsumePrefix(&text, "unix:") || absl::ConsumePrefix(&text, "unix-abstract:")) {
    return text.empty() ? "it names no socket" : nullptr;
  }
  if (absl::ConsumePrefix(&text, "ipv4:") || absl::ConsumePrefix(&text, "ipv6:")) {
    text.remove_prefix(std::min(text.find_first_not_of('/'), text.size()));
    for (const absl::string_view endpoint : absl::StrSplit(text, ',')) {
      if (const char* fault = EndpointFault(endpoint)) return fault;
    }
    return nullptr;
  }
  if (absl::StartsWith(text, "dns:")) {
    if (absl::StrContains(text, '/')) return EndpointFault(text.substr(text.rfind('/') + 1));
    return EndpointFault(text.substr(4));
  }
  for (const char* scheme : {"http://", "https://", "grpc://", "grpcs://", "tcp://"}) {
    if (absl::StartsWithIgnoreCase(text, scheme)) return "it is a URL";
  }
  const size_t scheme_end = text.find(":/");
  const bool foreign = (scheme_end != text.npos && absl::ascii_isalpha(text.front())) ||
                       absl::StartsWith(text, "xds:") || absl::StartsWith(text, "vsock:");
  return foreign ? nullptr : EndpointFault(text);
}

absl::Status CheckConsistent(const ConnectionOptions& options) {
  if (options.address.empty()) return absl::InvalidArgumentError("the server's address is empty");
  if (const char* fault = TargetFault(TidyAddress(options.address))) {
    return absl::InvalidArgumentError(
        absl::StrCat("cannot use the server's address '", absl::Utf8SafeCHexEscape(options.address),
                     "': ", fault, "; expected HOST:PORT, such as 127.0.0.1:50051"));
  }
  if (options.tls_cert_file.empty() != options.tls_key_file.empty()) {
    return absl::InvalidArgumentError("a TLS certificate and its key must be given together");
  }
  if (!options.token.empty() && !options.token_file.empty()) {
    return absl::InvalidArgumentError("give a token or a token file, not both");
  }
  return absl::OkStatus();
}

}  // namespace

std::string TidyAddress(const std::string& address) {
  if (absl::StartsWith(address, "unix:") || absl::StartsWith(address, "unix-abstract:")) {
    return address;
  }
  absl::string_view text = absl::StripTrailingAsciiWhitespace(address);
  if (!absl::StrContains(text, ":/")) absl::ConsumeSuffix(&text, "/");
  return std::string(text);
}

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
