#include "server/transport/credentials.h"

#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/sha.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::server {
namespace {

constexpr size_t kMaxFileBytes = size_t{1} << 20;

absl::Status Unusable(const char* kind, const std::string& file, const std::string& why) {
  return absl::FailedPreconditionError(absl::StrCat("cannot use ", kind, " '", file, "': ", why));
}

absl::StatusOr<std::string> ReadSmallFile(const char* kind, const std::string& file) {
  const std::unique_ptr<FILE, int (*)(FILE*)> stream(fopen(file.c_str(), "rbe"), fclose);
  std::string text(kMaxFileBytes + 1, '\0');
  if (stream) text.resize(fread(text.data(), 1, text.size(), stream.get()));
  if (!stream || ferror(stream.get())) {
    return Unusable(kind, file, std::generic_category().message(errno));
  }
  if (text.size() > kMaxFileBytes) return Unusable(kind, file, "it is larger than 1 MiB");
  return std::string(absl::StripPrefix(text, "\xEF\xBB\xBF"));
}

// The first object of its type in `pem`, or null. Never asks for a passphrase.
template <typename T>
std::unique_ptr<T, void (*)(T*)> ParsePem(const std::string& pem,
                                          T* (*read)(BIO*, T**, pem_password_cb*, void*),
                                          void (*release)(T*)) {
  const std::unique_ptr<BIO, int (*)(BIO*)> source(
      BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free);
  pem_password_cb* const no_passphrase = [](char*, int, int, void*) { return -1; };
  return {read(source.get(), nullptr, no_passphrase, nullptr), release};
}

}  // namespace

absl::StatusOr<TlsFiles> ReadTlsFiles(const std::string& cert_file, const std::string& key_file,
                                      const std::string& client_ca_file) {
  const absl::Cleanup forget_errors = [] { ERR_clear_error(); };
  TlsFiles files;
  HINGEROT_ASSIGN_OR_RETURN(files.cert_chain, ReadSmallFile("TLS certificate", cert_file));
  const auto cert = ParsePem(files.cert_chain, PEM_read_bio_X509, X509_free);
  if (!cert) return Unusable("TLS certificate", cert_file, "it holds no PEM certificate");

  HINGEROT_ASSIGN_OR_RETURN(files.key, ReadSmallFile("TLS key", key_file));
  const auto key = ParsePem(files.key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!key) return Unusable("TLS key", key_file, "it holds no unencrypted PEM private key");
  if (X509_check_private_key(cert.get(), key.get()) != 1) {
    return Unusable("TLS key", key_file, absl::StrCat("it is not the key of '", cert_file, "'"));
  }

  if (client_ca_file.empty()) return files;
  HINGEROT_ASSIGN_OR_RETURN(files.client_ca, ReadSmallFile("client CA", client_ca_file));
  if (!ParsePem(files.client_ca, PEM_read_bio_X509, X509_free)) {
    return Unusable("client CA", client_ca_file, "it holds no PEM certificate");
  }
  return files;
}

absl::StatusOr<Tokens> Tokens::Read(const std::string& file) {
  HINGEROT_ASSIGN_OR_RETURN(const std::string text, ReadSmallFile("token file", file));
  Tokens tokens;
  int line_number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    ++line_number;
    const absl::string_view token = absl::StripAsciiWhitespace(line);
    if (!std::all_of(token.begin(), token.end(), absl::ascii_isgraph)) {
      return Unusable("token file", file,
                      absl::StrCat("line ", line_number, " is not one word of printable ASCII"));
    }
    if (!token.empty()) tokens.digests_.push_back(DigestOf({token.data(), token.size()}));
  }
  if (tokens.digests_.empty()) return Unusable("token file", file, "it holds no token");
  return tokens;
}

absl::Status Tokens::Check(std::string_view authorization) const {
  constexpr absl::string_view kScheme = "Bearer ";
  const absl::string_view header(authorization.data(), authorization.size());
  if (!absl::StartsWithIgnoreCase(header, kScheme)) {
    return absl::UnauthenticatedError("this server needs a bearer token");
  }
  const absl::string_view token = absl::StripAsciiWhitespace(header.substr(kScheme.size()));
  // Digests have one length, so the comparison hides a token's length too.
  const Digest offered = DigestOf({token.data(), token.size()});
  int matches = 0;
  for (const Digest& digest : digests_) {
    matches += CRYPTO_memcmp(digest.data(), offered.data(), digest.size()) == 0;
  }
  return matches > 0 ? absl::OkStatus()
                     : absl::UnauthenticatedError("the server does not accept this bearer token");
}

Tokens::Digest Tokens::DigestOf(std::string_view token) {
  Digest digest;
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

}  // namespace hingerot::server
