// Every method is registered as a two-way stream of raw bytes, which on the wire is the same as a
// unary or server-streaming call. A method then starts as soon as its headers arrive, so a call can
// be refused before its upload is read, and a request can be weighed before it is parsed.
#include "server/transport/service.h"

#include <google/protobuf/io/coded_stream.h>
#include <grpc/byte_buffer.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/method_handler.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <new>
#include <utility>

#include "absl/strings/str_cat.h"
#include "hingerot/core/status_macros.h"
#include "server/rpc/handlers.h"
#include "server/transport/upload.h"

template <>
class grpc::SerializationTraits<hingerot::server::Upload> {
 public:
  // Takes over `buffer`.
  static Status Deserialize(grpc_byte_buffer* buffer, hingerot::server::Upload* upload) {
    upload->owner = std::shared_ptr<grpc_byte_buffer>(buffer, grpc_byte_buffer_destroy);
    upload->compressed = buffer->data.raw.compression != GRPC_COMPRESS_NONE;
    const grpc_slice_buffer& raw = buffer->data.raw.slice_buffer;
    for (const grpc_slice& slice : std::span(raw.slices, raw.count)) {
      upload->pieces.emplace_back(GRPC_SLICE_START_PTR(slice), GRPC_SLICE_LENGTH(slice));
    }
    return Status::OK;
  }
};

namespace hingerot::server {
namespace {

using google::protobuf::MessageLite;
using google::protobuf::io::CodedOutputStream;
using Clock = std::chrono::steady_clock;
using Phase = Watchdog::Phase;
using Stream = grpc::ServerReaderWriter<grpc::ByteBuffer, Upload>;

constexpr size_t kMaxResponseBytes = size_t{1} << 20;
// Percent-encoding can triple a message, and clients drop trailers of over 8 KiB.
constexpr size_t kMaxErrorBytes = 2000;
// Asking gRPC about cancellation costs a system call.
constexpr std::chrono::milliseconds kPollPeriod{1};

// A call from its headers to its status.
class Exchange {
 public:
  Exchange(Runtime& runtime, grpc::ServerContext& context, Stream& stream, CallRecord& record)
      : runtime_(runtime),
        context_(context),
        stream_(stream),
        record_(record),
        watch_(runtime.watchdog, [call = context.c_call()](const absl::Status& why) {
          // Unlike TryCancel, this tells the client why.
          grpc_call_cancel_with_status(call, static_cast<grpc_status_code>(why.code()),
                                       std::string(why.message()).c_str(), nullptr);
        }) {}

  Runtime& runtime() const { return runtime_; }
  CallRecord& record() const { return record_; }

  absl::Status Authorize() const {
    if (!runtime_.tokens) return absl::OkStatus();
    const auto header = context_.client_metadata().find("authorization");
    if (header == context_.client_metadata().end()) return runtime_.tokens->Check("");
    return runtime_.tokens->Check({header->second.data(), header->second.size()});
  }

  absl::StatusOr<Upload> Read() {
    Upload upload;
    const bool arrived = stream_.Read(&upload);
    watch_.Enter(Phase::kComputing);
    if (!arrived) {
      return IsOver() ? WhyOver() : absl::InvalidArgumentError("the call carried no request");
    }
    record_.request_bytes = upload.size();
    return upload;
  }

  // A level, unlike an algorithm, falls back to none for a client that lacks gzip.
  void Compress() { context_.set_compression_level(GRPC_COMPRESS_LEVEL_LOW); }

  absl::Status Write(std::span<const grpc::Slice> slices) {
    const grpc::ByteBuffer message(slices.data(), slices.size());
    if (message.Length() > kMaxResponseBytes) {
      return absl::InternalError(absl::StrCat("a response of ", message.Length(), " bytes"));
    }
    watch_.Enter(Phase::kWriting);
    const bool sent = stream_.Write(message);
    watch_.Enter(Phase::kComputing);
    if (!sent) return WhyOver();
    record_.response_bytes += message.Length();
    return absl::OkStatus();
  }

  bool IsOver() const { return !watch_.verdict().ok() || context_.IsCancelled(); }

  absl::Status WhyOver() const {
    HINGEROT_RETURN_IF_ERROR(watch_.verdict());
    // The client's timer fires first, by about the time that the headers took to get here.
    constexpr std::chrono::milliseconds kSlack{20};
    return context_.deadline() <= std::chrono::system_clock::now() + kSlack
               ? absl::DeadlineExceededError("the call's deadline passed")
               : absl::CancelledError("the client cancelled the call or went away");
  }

 private:
  Runtime& runtime_;
  grpc::ServerContext& context_;
  Stream& stream_;
  CallRecord& record_;
  Watchdog::Watch watch_;
};

// `message`, followed by `suffix`.
grpc::Slice Serialize(const MessageLite& message, std::span<const uint8_t> suffix = {}) {
  grpc_slice slice = grpc_slice_malloc(message.ByteSizeLong() + suffix.size());
  uint8_t* end = message.SerializeWithCachedSizesToArray(GRPC_SLICE_START_PTR(slice));
  std::copy(suffix.begin(), suffix.end(), end);
  return {slice, grpc::Slice::STEAL_REF};
}

grpc::Slice Borrow(SharedBytes shared) {
  using Owner = std::shared_ptr<const void>;
  return {const_cast<uint8_t*>(shared.bytes.data()), shared.bytes.size(),
          [](void* owner) { delete static_cast<Owner*>(owner); },
          new Owner(std::move(shared.owner))};
}

// An admitted call, as its handler sees it.
class RunningCall final : public Call {
 public:
  RunningCall(Exchange& exchange, Admission::Ticket& ticket)
      : exchange_(exchange),
        ticket_(ticket),
        slicer_(exchange.runtime().slots, [&exchange] { return exchange.IsOver(); }),
        resources_{.pool = &exchange.runtime().pool,
                   .pages = &exchange.runtime().cache,
                   .cancelled = [this] { return Poll(); }} {}

  const Limits& limits() const override { return exchange_.runtime().limits; }
  const Resources& resources() const override { return resources_; }
  void Compress() override { exchange_.Compress(); }
  void CountFrames(uint64_t frames) override { exchange_.record().frames += frames; }

  absl::Status Reserve(uint64_t bytes, std::string_view purpose) override {
    return ticket_.Reserve(bytes, purpose);
  }

  absl::Status Write(const MessageLite& response) override {
    return Send(std::array{Serialize(response)});
  }

  absl::Status Write(const MessageLite& response, int field, SharedBytes tail) override {
    if (tail.bytes.empty()) return Write(response);
    constexpr uint32_t kLengthDelimited = 2;
    uint8_t header[16];
    uint8_t* end = CodedOutputStream::WriteTagToArray(field << 3 | kLengthDelimited, header);
    end = CodedOutputStream::WriteVarint64ToArray(tail.bytes.size(), end);
    return Send(std::array{Serialize(response, {header, end}), Borrow(std::move(tail))});
  }

 private:
  absl::Status Send(std::span<const grpc::Slice> slices) {
    slicer_.Pause();
    HINGEROT_RETURN_IF_ERROR(exchange_.Write(slices));
    return slicer_.Continue() ? absl::OkStatus() : exchange_.WhyOver();
  }

  bool Poll() {
    if (!over_ && Clock::now() >= next_poll_) {
      over_ = exchange_.IsOver() || !slicer_.Continue();
      next_poll_ = Clock::now() + kPollPeriod;
    }
    return over_;
  }

  Exchange& exchange_;
  Admission::Ticket& ticket_;
  TimeSlicer slicer_;
  const Resources resources_;
  Clock::time_point next_poll_ = Clock::now() + kPollPeriod;
  bool over_ = false;
};

template <typename Request, absl::Status (*kHandler)(const Request&, Call&)>
absl::Status Compute(Exchange& exchange) {
  Runtime& runtime = exchange.runtime();
  if (runtime.draining) return ShuttingDownError();
  HINGEROT_ASSIGN_OR_RETURN(Admission::Ticket ticket, runtime.admission.Admit());
  HINGEROT_ASSIGN_OR_RETURN(Upload upload, exchange.Read());
  Request request;
  HINGEROT_RETURN_IF_ERROR(ParseRequest(std::move(upload), runtime.limits, ticket, request));
  RunningCall call(exchange, ticket);
  const absl::Status status = kHandler(request, call);
  return absl::IsCancelled(status) ? exchange.WhyOver() : status;
}

// Needs no ticket, so that an operator can look at a server that is full or draining.
absl::Status GetInfo(Exchange& exchange) {
  HINGEROT_RETURN_IF_ERROR(exchange.Read().status());
  v1::GetInfoResponse info;
  exchange.runtime().Describe(info);
  return exchange.Write(std::array{Serialize(info)});
}

absl::Status CheckHealth(Exchange& exchange) {
  HINGEROT_RETURN_IF_ERROR(exchange.Read().status());
  constexpr uint8_t kServing[] = {0x08, 0x01};  // HealthCheckResponse{status: SERVING}
  return exchange.Write(std::array{grpc::Slice(kServing, sizeof(kServing))});
}

// Cuts between characters.
absl::Status Shorten(const absl::Status& status) {
  const absl::string_view message = status.message();
  if (message.size() <= kMaxErrorBytes) return status;
  size_t end = kMaxErrorBytes;
  while (end > 0 && (message[end] & 0xC0) == 0x80) --end;
  return {status.code(), absl::StrCat(message.substr(0, end), "...")};
}

class Service final : public grpc::Service {
 public:
  Service(Runtime& runtime, bool with_health) : runtime_(runtime) {
    Add("/hingerot.v1.RotationService/StreamFrames",
        Compute<v1::StreamFramesRequest, HandleStreamFrames>);
    Add("/hingerot.v1.RotationService/StreamMaps",
        Compute<v1::StreamMapsRequest, HandleStreamMaps>);
    Add("/hingerot.v1.RotationService/Rotate", Compute<v1::RotateRequest, HandleRotate>);
    Add("/hingerot.v1.RotationService/ListHinges",
        Compute<v1::ListHingesRequest, HandleListHinges>);
    Add("/hingerot.v1.RotationService/Locate", Compute<v1::LocateRequest, HandleLocate>);
    Add("/hingerot.v1.RotationService/Align", Compute<v1::AlignRequest, HandleAlign>);
    Add("/hingerot.v1.RotationService/GetInfo", GetInfo);
    if (with_health) Add("/grpc.health.v1.Health/Check", CheckHealth);
  }

 private:
  using Method = absl::Status (*)(Exchange&);

  // Registers a method as generated code does.
  void Add(const char* path, Method method) {
    using grpc::internal::RpcMethod;
    const std::string_view name = std::strrchr(path, '/') + 1;
    AddMethod(new grpc::internal::RpcServiceMethod(
        path, RpcMethod::BIDI_STREAMING,
        new grpc::internal::BidiStreamingHandler<Service, Upload, grpc::ByteBuffer>(
            [name, method](Service* service, grpc::ServerContext* context, Stream* stream) {
              return service->Serve(name, method, *context, *stream);
            },
            this)));
  }

  grpc::Status Serve(std::string_view name, Method method, grpc::ServerContext& context,
                     Stream& stream) {
    const Clock::time_point start = Clock::now();
    CallRecord record;
    record.method = name;
    if (runtime_.on_call) record.peer = context.peer();
    Exchange exchange(runtime_, context, stream, record);
    try {
      record.status = exchange.Authorize();
      if (record.status.ok()) record.status = Shorten(method(exchange));
    } catch (const std::bad_alloc&) {
      record.status = absl::ResourceExhaustedError("the server ran out of memory");
    } catch (const std::exception& error) {
      record.status = absl::InternalError(error.what());
    }
    record.seconds = std::chrono::duration<double>(Clock::now() - start).count();
    if (runtime_.on_call) runtime_.on_call(record);
    return {static_cast<grpc::StatusCode>(record.status.code()),
            std::string(record.status.message())};
  }

  Runtime& runtime_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeService(Runtime& runtime, bool with_health) {
  return std::make_unique<Service>(runtime, with_health);
}

}  // namespace hingerot::server
