#include "server/transport/credentials.h"

#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/sha.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <ctime>
#include <memory>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::server {
namespace {

constexpr size_t kMaxFileBytes = size_t{1} << 20;

using Bio = std::unique_ptr<BIO, int (*)(BIO*)>;
using Certificate = std::unique_ptr<X509, void (*)(X509*)>;

absl::Status BadToken(const char* message) {
  return Blame(absl::UnauthenticatedError(message), {reasons::kBadToken});
}

Bio Open(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free};
}

int NoPassphrase(char*, int, int, void*) { return -1; }

// Null at the end, or at one that is damaged.
Certificate NextCertificate(const Bio& pem) {
  return {PEM_read_bio_X509(pem.get(), nullptr, NoPassphrase, nullptr), X509_free};
}

// gRPC would take a damaged certificate for the end of the file.
absl::StatusOr<std::vector<Certificate>> ParseCertificates(const SecretFile& file) {
  const Bio pem = Open(file.text);
  std::vector<Certificate> found;
  while (Certificate next = NextCertificate(pem)) found.push_back(std::move(next));
  if (found.empty()) return file.Unusable("it holds no PEM certificate");
  if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) {
    return file.Unusable(
        absl::StrCat("its certificate number ", found.size() + 1, " is damaged or cut short"));
  }
  return found;
}

// OpenSSL refuses short keys and weak signatures, by a policy that the system sets.
absl::Status CheckStrength(const SecretFile& file, const std::vector<Certificate>& chain) {
  const std::unique_ptr<SSL_CTX, void (*)(SSL_CTX*)> context(SSL_CTX_new(TLS_server_method()),
                                                             SSL_CTX_free);
  bool accepted = context && SSL_CTX_use_certificate(context.get(), chain[0].get()) == 1;
  for (size_t i = 1; accepted && i < chain.size(); ++i) {
    accepted = SSL_CTX_add1_chain_cert(context.get(), chain[i].get()) == 1;
  }
  if (accepted) return absl::OkStatus();
  const char* const reason = ERR_reason_error_string(ERR_peek_last_error());
  return file.Unusable(absl::StrCat("OpenSSL refuses it: ", reason ? reason : "no reason given"));
}

bool ReadTime(const ASN1_TIME* time, std::chrono::sys_seconds& out) {
  std::tm parts{};
  if (ASN1_TIME_to_tm(time, &parts) != 1) return false;
  out = std::chrono::sys_seconds(std::chrono::seconds(timegm(&parts)));
  return true;
}

}  // namespace

absl::Status SecretFile::Read() {
  const std::unique_ptr<FILE, int (*)(FILE*)> stream(fopen(path.c_str(), "rbe"), fclose);
  std::string bytes;
  for (char block[4096]; stream && !feof(stream.get()) && !ferror(stream.get());) {
    bytes.append(block, fread(block, 1, sizeof(block), stream.get()));
    if (bytes.size() > kMaxFileBytes) return Unusable("it is larger than 1 MiB");
  }
  if (!stream || ferror(stream.get())) return Unusable(std::generic_category().message(errno));
  text = std::string(absl::StripPrefix(bytes, "\xEF\xBB\xBF"));
  return absl::OkStatus();
}

absl::Status SecretFile::Unusable(const std::string& why) const {
  return absl::FailedPreconditionError(absl::StrCat("cannot use ", kind, " '", path, "': ", why));
}

absl::StatusOr<TlsFiles> ParseTlsFiles(const SecretFile& cert, const SecretFile& key,
                                       const SecretFile& client_ca) {
  const absl::Cleanup forget_errors = [] { ERR_clear_error(); };
  HINGEROT_ASSIGN_OR_RETURN(const std::vector<Certificate> chain, ParseCertificates(cert));
  const X509* const leaf = chain[0].get();
  TlsFiles files{cert.text, key.text, client_ca.text};
  if (!ReadTime(X509_get0_notBefore(leaf), files.start) ||
      !ReadTime(X509_get0_notAfter(leaf), files.expiry)) {
    return cert.Unusable("its dates are malformed");
  }
  const std::unique_ptr<EVP_PKEY, void (*)(EVP_PKEY*)> secret(
      PEM_read_bio_PrivateKey(Open(key.text).get(), nullptr, NoPassphrase, nullptr), EVP_PKEY_free);
  if (!secret) return key.Unusable("it holds no unencrypted PEM private key");
  if (X509_check_private_key(leaf, secret.get()) != 1) {
    return key.Unusable(absl::StrCat("it is not the key of '", cert.path, "'"));
  }
  HINGEROT_RETURN_IF_ERROR(CheckStrength(cert, chain));
  if (!client_ca.path.empty()) HINGEROT_RETURN_IF_ERROR(ParseCertificates(client_ca).status());
  return files;
}

std::string CallerOfCertificate(const std::string& pem) {
  if (pem.empty()) return "";
  const absl::Cleanup forget_errors = [] { ERR_clear_error(); };
  const Certificate cert = NextCertificate(Open(pem));
  const Bio name(BIO_new(BIO_s_mem()), BIO_free);
  if (!cert || !name) return "";
  const X509_NAME* subject = X509_get_subject_name(cert.get());
  const int alternatives = X509_get_ext_by_NID(cert.get(), NID_subject_alt_name, -1);
  if (X509_NAME_entry_count(subject) > 0 || alternatives < 0) {
    X509_NAME_print_ex(name.get(), subject, 0, XN_FLAG_RFC2253 & ~ASN1_STRFLGS_ESC_MSB);
  } else {
    X509V3_EXT_print(name.get(), X509_get_ext(cert.get(), alternatives), 0, 0);
  }
  char* text = nullptr;
  const auto size = static_cast<size_t>(BIO_get_mem_data(name.get(), &text));
  return absl::StrCat("cert:", absl::string_view(text, size));
}

absl::StatusOr<Tokens> Tokens::Parse(const SecretFile& file) {
  Tokens tokens;
  int line_number = 0;
  for (const absl::string_view line : absl::StrSplit(file.text, '\n')) {
    ++line_number;
    const absl::string_view token = absl::StripAsciiWhitespace(line);
    if (!std::all_of(token.begin(), token.end(), absl::ascii_isgraph)) {
      return file.Unusable(
          absl::StrCat("line ", line_number, " is not one word of printable ASCII"));
    }
    if (!token.empty()) tokens.digests_.push_back(DigestOf({token.data(), token.size()}));
  }
  if (tokens.digests_.empty()) return file.Unusable("it holds no token");
  return tokens;
}

absl::StatusOr<std::string> Tokens::Check(std::string_view authorization) const {
  constexpr absl::string_view kScheme = "Bearer ";
  const absl::string_view header(authorization.data(), authorization.size());
  if (!absl::StartsWithIgnoreCase(header, kScheme))
    return BadToken("this server needs a bearer token");
  const absl::string_view token = absl::StripAsciiWhitespace(header.substr(kScheme.size()));
  // Digests have one length, so the comparison hides a token's length too.
  const Digest offered = DigestOf({token.data(), token.size()});
  int matches = 0;
  for (const Digest& digest : digests_) {
    matches += CRYPTO_memcmp(digest.data(), offered.data(), digest.size()) == 0;
  }
  if (matches == 0) return BadToken("the server does not accept this bearer token");
  return "token:" + absl::BytesToHexString({reinterpret_cast<const char*>(offered.data()), 4});
}

Tokens::Digest Tokens::DigestOf(std::string_view token) {
  Digest digest;
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

}  // namespace hingerot::server
