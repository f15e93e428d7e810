// The C API can ask for certificates at each handshake. The C++ API has only an experimental file
// watcher, which in gRPC 1.51 would take up a key that does not match its certificate.
#include "server/grpc/tls.h"

#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>

#if __has_include(<grpc/credentials.h>)
#include <grpc/credentials.h>
#endif

#include <mutex>
#include <type_traits>

namespace hingerot::server {
namespace {

// Hands gRPC the certificates whenever they have changed.
class Fetcher {
 public:
  explicit Fetcher(const Secrets& secrets) : secrets_(secrets) {}

  grpc_server_credentials* NewCredentials() {
    return grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(
            secrets_.tls()->client_ca.empty()
                ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY,
            [](void* self, grpc_ssl_server_certificate_config** config) {
              return static_cast<Fetcher*>(self)->Fetch(*config);
            },
            this));
  }

 private:
  grpc_ssl_certificate_config_reload_status Fetch(grpc_ssl_server_certificate_config*& config) {
    const std::lock_guard lock(mutex_);
    const std::shared_ptr<const TlsFiles> files = secrets_.tls();
    if (files == given_) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    given_ = files;
    const grpc_ssl_pem_key_cert_pair pair{files->key.c_str(), files->cert_chain.c_str()};
    // gRPC 1.51 insists on authorities even where it asks no client for a certificate.
    const std::string& authorities =
        files->client_ca.empty() ? files->cert_chain : files->client_ca;
    config = grpc_ssl_server_certificate_config_create(authorities.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  const Secrets& secrets_;
  std::mutex mutex_;
  std::shared_ptr<const TlsFiles> given_;
};

// In current releases the base class takes over C credentials.
template <class Base, bool = std::is_abstract_v<Base>>
class Credentials final : private Fetcher, public Base {
 public:
  explicit Credentials(const Secrets& secrets) : Fetcher(secrets), Base(NewCredentials()) {}
};

// In older ones it is an interface.
template <class Base>
class Credentials<Base, true> final : private Fetcher, public Base {
 public:
  using Fetcher::Fetcher;

  // The server uses no such processor.
  void SetAuthMetadataProcessor(const std::shared_ptr<grpc::AuthMetadataProcessor>&) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    grpc_server_credentials* credentials = NewCredentials();
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> FollowingCredentials(const Secrets& secrets) {
  return std::make_shared<Credentials<grpc::ServerCredentials>>(secrets);
}

}  // namespace hingerot::server
