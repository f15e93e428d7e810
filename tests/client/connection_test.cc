// The library against a mock server on a loopback socket.
#include "client/src/connection.h"

#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <gtest/gtest.h>

#include <atomic>
#include <filesystem>
#include <fstream>
#include <future>
#include <thread>

#include "hingerot/client/channel.h"
#include "hingerot/client/client.h"
#include "hingerot/v1/rotation.grpc.pb.h"
#include "tests/client/certificates.h"

namespace hingerot::client {
namespace {

using namespace std::chrono_literals;

constexpr uint32_t kWidth = 300'000;

// Streams `limit` frames, each filled with its own index, and then waits to be cancelled if the
// request has a state. GetInfo echoes the caller's token.
class MockService final : public v1::RotationService::Service {
 public:
  grpc::Status StreamFrames(grpc::ServerContext* context, const v1::StreamFramesRequest* request,
                            grpc::ServerWriter<v1::StreamFramesResponse>* writer) override {
    v1::StreamFramesResponse response;
    response.mutable_picture()->set_width(kWidth);
    response.mutable_picture()->set_height(1);
    response.mutable_picture()->set_layers(1);
    response.mutable_picture()->set_channels(1);
    response.mutable_picture()->set_pixel_bytes(1);
    response.mutable_stream()->set_frame_count(request->schedule().limit());
    bool open = writer->Write(response);
    uint64_t index = request->position().empty() ? 0 : std::stoull(request->position());
    for (; open && index < request->schedule().limit(); ++index) {
      response.Clear();
      response.set_key(std::string(kWidth, static_cast<char>(index)));
      response.mutable_frames()->set_first_index(index);
      response.mutable_frames()->set_count(1);
      response.mutable_frames()->add_angles("0");
      response.mutable_frames()->set_position(std::to_string(index + 1));
      open = writer->Write(response);
    }
    while (request->has_state() && !context->IsCancelled()) std::this_thread::sleep_for(1ms);
    ++finished;
    return grpc::Status::OK;
  }

  grpc::Status GetInfo(grpc::ServerContext* context, const v1::GetInfoRequest*,
                       v1::GetInfoResponse* response) override {
    const auto token = context->client_metadata().find("authorization");
    if (token == context->client_metadata().end()) return {grpc::UNAUTHENTICATED, "no token"};
    response->set_version(token->second.data(), token->second.size());
    return grpc::Status::OK;
  }

  std::atomic<int> finished = 0;
};

class Connection : public ::testing::Test {
 protected:
  Connection() { Start(); }
  ~Connection() override { Stop(); }

  // On a free port at first, and afterwards on the same one.
  void Start() {
    grpc::EnableDefaultHealthCheckService(true);
    service_ = std::make_unique<MockService>();
    grpc::ServerBuilder builder;
    builder.AddListeningPort("127.0.0.1:" + std::to_string(port_), credentials_, &port_);
    server_ = builder.RegisterService(service_.get()).BuildAndStart();
    options_.address = "127.0.0.1:" + std::to_string(port_);
  }

  void Stop() {
    if (server_ != nullptr) server_->Shutdown(std::chrono::system_clock::now());
    server_.reset();
  }

  Client Connect() const { return Client::Connect(options_).value(); }

  static v1::StreamFramesRequest Frames(uint64_t count, bool then_stall = false) {
    v1::StreamFramesRequest request;
    request.mutable_schedule()->set_limit(count);
    if (then_stall) request.set_state("stall");
    return request;
  }

  std::shared_ptr<grpc::ServerCredentials> credentials_ = grpc::InsecureServerCredentials();
  std::unique_ptr<MockService> service_;
  std::unique_ptr<grpc::Server> server_;
  int port_ = 0;
  ConnectionOptions options_;
};

TEST_F(Connection, AStreamOutlivesItsServer) {
  constexpr uint64_t kCount = 600;  // Far more than the buffers on the way can hold.
  const Client client = Connect();
  FrameStream stream = client.StreamFrames(Frames(kCount)).value();
  for (uint64_t i = 0; i < kCount; ++i) {
    ASSERT_TRUE(stream.Next()) << stream.status();
    ASSERT_EQ(stream.index(), i);
    ASSERT_EQ(stream.bytes().front(), i % 256);
    ASSERT_EQ(stream.bytes().back(), i % 256);
    if (i != 2) continue;
    // The server's shutdown may wait for this end of the connection to be polled.
    std::future<void> restart = std::async(std::launch::async, [&] {
      Stop();
      Start();
    });
    while (restart.wait_for(1ms) != std::future_status::ready) client.CheckHealth().IgnoreError();
  }
  EXPECT_FALSE(stream.Next());
  EXPECT_TRUE(stream.status().ok()) << stream.status();
  EXPECT_EQ(service_->finished, 1);
}

TEST_F(Connection, AnUndrainedStreamIsCancelled) {
  const Client client = Connect();
  EXPECT_TRUE(client.StreamFrames(Frames(UINT64_MAX))->Next());
  EXPECT_TRUE(client.StreamFrames(Frames(0, /*then_stall=*/true)).ok());
  while (service_->finished < 2) ASSERT_TRUE(client.CheckHealth().ok());
}

TEST_F(Connection, AnotherThreadCancelsABlockedRead) {
  const CallOptions call;
  FrameStream stream = Connect().StreamFrames(Frames(0, /*then_stall=*/true), call).value();
  const std::jthread canceller([&] {
    std::this_thread::sleep_for(20ms);
    call.canceller.Cancel();
  });
  EXPECT_FALSE(stream.Next());
  EXPECT_TRUE(absl::IsCancelled(stream.status())) << stream.status();
  EXPECT_TRUE(absl::IsCancelled(Connect().GetInfo(call).status()));
}

TEST_F(Connection, TheDeadlineEndsAStalledStream) {
  CallOptions call;
  call.deadline = std::chrono::system_clock::now() + 100ms;
  absl::StatusOr<FrameStream> stream = Connect().StreamFrames(Frames(0, /*then_stall=*/true), call);
  EXPECT_FALSE(stream.ok() && stream->Next());
  EXPECT_TRUE(absl::IsDeadlineExceeded(stream.ok() ? stream->status() : stream.status()));
}

TEST_F(Connection, NoServerIsNamedByItsAddress) {
  Stop();
  options_.connect_timeout = 200ms;
  const absl::Status status = Connect().GetInfo().status();
  EXPECT_TRUE(absl::IsUnavailable(status));
  EXPECT_TRUE(std::string(status.message()).starts_with("cannot connect to " + options_.address))
      << status;
}

TEST_F(Connection, APastedAddressWorks) {
  for (const char* end : {" ", "\r", "/"}) {
    EXPECT_TRUE(Client::Connect({.address = options_.address + end}).value().CheckHealth().ok());
  }
}

TEST_F(Connection, HealthFollowsTheServer) {
  EXPECT_TRUE(Connect().CheckHealth().ok());
  EXPECT_TRUE(AdoptChannel(server_->InProcessChannel({})).CheckHealth().ok());
  server_->GetHealthCheckService()->SetServingStatus(false);
  EXPECT_TRUE(absl::IsUnavailable(Connect().CheckHealth()));
}

TEST_F(Connection, TokensAreCleanedAndChecked) {
  EXPECT_TRUE(absl::IsUnauthenticated(Connect().GetInfo().status()));
  options_.token_file = ::testing::TempDir() + "token" + std::to_string(port_);
  std::ofstream(options_.token_file) << "\xEF\xBB\xBF first \r\nsecond\r\n";
  EXPECT_EQ(Connect().GetInfo()->version(), "Bearer first");
  options_.token = "two\nlines";
  EXPECT_TRUE(absl::IsInvalidArgument(Client::Connect(options_).status()));
  std::remove(std::exchange(options_.token_file, "").c_str());
  EXPECT_FALSE(Client::Connect(options_).ok());
}

// Mutual TLS, with every certificate sound until a test spoils one.
class Tls : public Connection {
 protected:
  Tls() { std::filesystem::create_directories(folder_); }
  ~Tls() override { std::filesystem::remove_all(folder_); }

  // Why the client cannot connect, or "".
  std::string Failure() {
    Stop();
    grpc::SslServerCredentialsOptions tls(
        GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
    tls.pem_root_certs = ca_.pem();
    tls.pem_key_cert_pairs.push_back({served_.key_pem(), served_.pem() + issuers_});
    credentials_ = grpc::SslServerCredentials(tls);
    Start();
    options_.tls_ca_file = Saved("ca", trusted_);
    options_.tls_cert_file = Saved("cert", own_.pem());
    options_.tls_key_file = Saved("key", own_.key_pem());
    // On a busy machine, a handshake may outlast the first few waits.
    for (options_.connect_timeout = 100ms;; options_.connect_timeout *= 2) {
      std::string why(Connect().CheckHealth().message());
      why.erase(0, ("cannot connect to " + options_.address + ": ").size());
      if (why != "no answer in time" || options_.connect_timeout > 10s) return why;
    }
  }

  std::string Saved(const char* name, const std::string& text) const {
    std::ofstream(folder_ / name) << text;
    return folder_ / name;
  }

  const std::filesystem::path folder_ = ::testing::TempDir() + "tls" + std::to_string(port_);
  Certificate ca_{"ca", 2000, 2999};
  Certificate served_{"server", 2000, 2999, &ca_};
  Certificate own_{"client", 2000, 2999, &ca_};
  std::string issuers_;
  std::string trusted_ = ca_.pem();
};

TEST_F(Tls, SoundCertificatesConnect) { EXPECT_EQ(Failure(), ""); }

TEST_F(Tls, TheServersDatesAreNamed) {
  served_ = Certificate("server", 2000, 2020, &ca_);
  EXPECT_EQ(Failure(), "its certificate expired on 2020-01-01 at 00:00:00 UTC");
  served_ = Certificate("server", 2900, 2999, &ca_);
  EXPECT_EQ(Failure(), "its certificate is not valid until 2900-01-01 at 00:00:00 UTC");
  const Certificate issuer("issuer", 2000, 2021, &ca_);
  served_ = Certificate("server", 2000, 2999, &issuer);
  issuers_ = issuer.pem();
  EXPECT_EQ(Failure(), "an issuer of its certificate expired on 2021-01-01 at 00:00:00 UTC");
}

TEST_F(Tls, TheClientsDatesAreNamed) {
  own_ = Certificate("client", 2000, 2022, &ca_);
  EXPECT_EQ(Failure(), "this client's certificate expired on 2022-01-01 at 00:00:00 UTC");
}

TEST_F(Tls, AnExpiredAuthorityIsNamedOnlyIfItIsAllThatIsTrusted) {
  const Certificate old("old", 2000, 2023);
  served_ = Certificate("server", 2000, 2999, &old);
  trusted_ = old.pem();
  EXPECT_EQ(Failure(), "the certificate in the CA file expired on 2023-01-01 at 00:00:00 UTC");
  trusted_ += ca_.pem();
  EXPECT_EQ(Failure(),
            "the TLS handshake failed; check that it uses TLS and that its CA is trusted");
}

TEST_F(Tls, AnotherNameIsNamed) {
  options_.tls_server_name = "other";
  EXPECT_EQ(Failure(), "its certificate is for another name");
}

TEST(Addresses, ThatCannotWorkAreRefusedWithTheCause) {
  for (const auto& [address, cause] : std::initializer_list<std::pair<const char*, const char*>>{
           {"127.0.0.1:", "no port"},
           {"[::1]:", "no port"},
           {"dns:///localhost:", "no port"},
           {"ipv4:127.0.0.1:1,127.0.0.2:", "no port"},
           {":50051", "no host"},
           {"50051", "no host"},
           {"[]:1", "no host"},
           {"127.0.0.1:0", "from 1 to 65535"},
           {"127.0.0.1:65536", "from 1 to 65535"},
           {"127.0.0.1:-1", "from 1 to 65535"},
           {"localhost:port", "from 1 to 65535"},
           {"[::1]50051", "from 1 to 65535"},
           {"[::1:50051", "no ]"},
           {"localhost::1", "too many colons"},
           {"local\nhost:1", "'local\\nhost:1': it holds a space or a control"},
           {"/run/socket", "holds a /"},
           {"http://localhost:1", "a URL"},
           {"unix:", "no socket"}}) {
    const absl::Status status = Client::Connect({.address = address}).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << address;
    EXPECT_NE(status.message().find(cause), std::string::npos) << status;
  }
}

TEST(Addresses, OfEveryFormThatGrpcKnowsAreAccepted) {
  for (const char* address :
       {"localhost", "localhost:https", "127.0.0.1:65535", "::1", "[::1]", "[::1]:1",
        "dns:localhost:1", "dns:///localhost", "dns://127.0.0.1:1/localhost:1",
        "ipv4:127.0.0.1:1,127.0.0.2:2", "ipv6:[::1]:1", "unix:a socket", "unix:///socket",
        "unix-abstract:name", "own:///name"}) {
    EXPECT_TRUE(internal::LoadCredentials({.address = address}).ok()) << address;
  }
}

TEST(Addresses, AreLocalOnlyWhenTheyPlainlyAre) {
  for (const char* address :
       {"127.0.0.1:1", "LOCALHOST:80", "[::1]:5", "dns:///localhost:1", "unix:/run/socket"}) {
    EXPECT_TRUE(IsLocalAddress(address)) << address;
  }
  for (const char* address : {"127.example:1", "localhost.example:1", "192.0.2.1:1", "[::10]:1"}) {
    EXPECT_FALSE(IsLocalAddress(address)) << address;
  }
}

}  // namespace
}  // namespace hingerot::client
