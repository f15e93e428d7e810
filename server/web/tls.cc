#include "server/web/tls.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_cat.h"

namespace hingerot::server::web {
namespace {

std::unique_ptr<BIO, int (*)(BIO*)> Open(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free};
}

// Whether `use` accepts every certificate in `pem`.
bool UseEach(const std::string& pem, absl::FunctionRef<bool(X509*)> use) {
  const auto input = Open(pem);
  while (X509* const certificate = PEM_read_bio_X509_AUX(input.get(), nullptr, nullptr, nullptr)) {
    const bool used = use(certificate);
    X509_free(certificate);
    if (!used) return false;
  }
  ERR_clear_error();  // The end of the text counts as one.
  return true;
}

bool UseIdentity(SSL_CTX* context, const TlsFiles& files) {
  const bool chained = UseEach(files.cert_chain, [context](X509* certificate) {
    return SSL_CTX_get0_certificate(context) == nullptr
               ? SSL_CTX_use_certificate(context, certificate) == 1
               : SSL_CTX_add1_chain_cert(context, certificate) == 1;
  });
  if (!chained) return false;
  char no_password[] = "";
  const std::unique_ptr<EVP_PKEY, void (*)(EVP_PKEY*)> key(
      PEM_read_bio_PrivateKey(Open(files.key).get(), nullptr, nullptr, no_password), EVP_PKEY_free);
  return key != nullptr && SSL_CTX_use_PrivateKey(context, key.get()) == 1;
}

bool RequireClientCertificate(SSL_CTX* context, const std::string& authorities) {
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  return UseEach(authorities, [context](X509* authority) {
    // The names let a browser pick among its certificates.
    return X509_STORE_add_cert(SSL_CTX_get_cert_store(context), authority) == 1 &&
           SSL_CTX_add_client_CA(context, authority) == 1;
  });
}

}  // namespace

absl::StatusOr<std::shared_ptr<SSL_CTX>> MakeTlsContext(const TlsFiles& files) {
  const std::shared_ptr<SSL_CTX> owner(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  SSL_CTX* const context = owner.get();
  if (context == nullptr || SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION) != 1 ||
      SSL_CTX_set_cipher_list(context, "ECDHE+AESGCM") != 1 || !UseIdentity(context, files) ||
      (!files.client_ca.empty() && !RequireClientCertificate(context, files.client_ca))) {
    const char* const reason = ERR_reason_error_string(ERR_get_error());
    ERR_clear_error();
    return absl::InvalidArgumentError(absl::StrCat("the web port cannot use the TLS files: ",
                                                   reason != nullptr ? reason : "unknown error"));
  }
  SSL_CTX_set_mode(context, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);
  // No session is resumed, so every connection shows a certificate that is valid now. HTTP itself
  // tells when a request is cut short.
  SSL_CTX_set_options(context,
                      SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION | SSL_OP_IGNORE_UNEXPECTED_EOF);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context, 0);
  return owner;
}

}  // namespace hingerot::server::web
