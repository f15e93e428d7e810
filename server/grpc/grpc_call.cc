#include "server/grpc/grpc_call.h"

#include <grpc/grpc.h>
#include <grpc/grpc_security_constants.h>

#include <type_traits>
#include <utility>
#include <vector>

namespace hingerot::server {
namespace {

constexpr std::chrono::milliseconds kNoticeLag{20};

gpr_timespec In(std::chrono::milliseconds wait) {
  return gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                      gpr_time_from_millis(wait.count(), GPR_TIMESPAN));
}

grpc::Slice Borrow(const SharedBytes& shared) {
  using Owner = std::shared_ptr<const void>;
  return {const_cast<uint8_t*>(shared.bytes.data()), shared.bytes.size(),
          [](void* owner) { delete static_cast<Owner*>(owner); }, new Owner(shared.owner)};
}

// Only the C buffer says so. A ByteBuffer is a pointer to one, and has no accessor for it.
bool IsCompressed(const grpc::ByteBuffer& message) {
  static_assert(std::is_standard_layout_v<grpc::ByteBuffer> && sizeof(message) == sizeof(void*));
  const grpc_byte_buffer* buffer = *reinterpret_cast<grpc_byte_buffer* const*>(&message);
  return buffer->data.raw.compression != GRPC_COMPRESS_NONE;
}

}  // namespace

GrpcCall::GrpcCall(grpc::AsyncGenericService& service, grpc::ServerCompletionQueue& arrivals) {
  context_.AsyncNotifyWhenDone(&done_);
  service.RequestCall(&context_, &stream_, &events_, &arrivals, this);
}

GrpcCall::~GrpcCall() {
  if (!finished_) events_.Shutdown();
  while (Step(gpr_inf_future(GPR_CLOCK_MONOTONIC))) {
  }
}

std::string GrpcCall::Header(std::string_view name) const {
  const auto [first, end] = context_.client_metadata().equal_range({name.data(), name.size()});
  return first == end ? "" : std::string(first->second.data(), first->second.size());
}

std::string GrpcCall::Certificate() const {
  const auto auth = context_.auth_context();
  if (!auth) return "";
  const auto found = auth->FindPropertyValues(GRPC_X509_PEM_CERT_PROPERTY_NAME);
  return found.empty() ? "" : std::string(found[0].data(), found[0].size());
}

absl::StatusOr<Upload> GrpcCall::Read() {
  stream_.Read(&request_, this);
  if (!Await()) {
    // A read fails alike for a client that sends nothing and for one that cancels, whose notice
    // comes a moment later.
    if (!cut_ && !done_) Step(In(kNoticeLag));
    return cut_ || done_ ? absl::CancelledError()
                         : absl::InvalidArgumentError("the call carried no request");
  }
  const auto slices = std::make_shared<std::vector<grpc::Slice>>();
  if (!request_.Dump(slices.get()).ok()) return absl::InternalError("gRPC gave no request");
  Upload upload{.pieces = {}, .owner = slices, .compressed = IsCompressed(request_)};
  for (const grpc::Slice& slice : *slices) upload.pieces.emplace_back(slice.begin(), slice.size());
  request_.Clear();
  return upload;
}

// A level, unlike an algorithm, falls back to none for a client that lacks gzip.
void GrpcCall::Compress() { context_.set_compression_level(GRPC_COMPRESS_LEVEL_LOW); }

bool GrpcCall::Write(std::span<const SharedBytes> pieces) {
  if (cut_ || done_) return false;
  std::vector<grpc::Slice> slices;
  slices.reserve(pieces.size());
  for (const SharedBytes& piece : pieces) slices.push_back(Borrow(piece));
  stream_.Write(grpc::ByteBuffer(slices.data(), slices.size()), this);
  return Await();
}

bool GrpcCall::IsCancelled() {
  while (Step(gpr_inf_past(GPR_CLOCK_MONOTONIC))) {
  }
  return done_;
}

void GrpcCall::Cut() {
  cut_ = true;
  wake_.Set(&events_, gpr_inf_past(GPR_CLOCK_MONOTONIC), &wake_);
}

void GrpcCall::Finish(Ending ending) {
  ending_ = std::move(ending);
  stream_.Finish({static_cast<grpc::StatusCode>(ending_.status.code()),
                  std::string(ending_.status.message()), ending_.details},
                 &ending_);
  events_.Shutdown();
  finished_ = true;
}

bool GrpcCall::Ended(std::chrono::milliseconds wait) {
  for (const gpr_timespec deadline = In(wait); Step(deadline);) {
  }
  return ended_;
}

// TryCancel would say CANCELLED, which no client retries.
void GrpcCall::Abandon() {
  // A call that went well has lost its last messages, so it cannot say OK.
  const absl::Status why = ending_.status.ok()
                               ? absl::UnavailableError("the client did not take the last messages")
                               : ending_.status;
  grpc_call_cancel_with_status(context_.c_call(), static_cast<grpc_status_code>(why.code()),
                               std::string(why.message()).c_str(), nullptr);
}

bool GrpcCall::Step(gpr_timespec deadline) {
  if (ended_) return false;
  void* tag = nullptr;
  bool ok = false;
  const auto outcome = events_.AsyncNext(&tag, &ok, deadline);
  ended_ = outcome == grpc::CompletionQueue::SHUTDOWN;
  if (outcome != grpc::CompletionQueue::GOT_EVENT) return false;
  if (tag == this) succeeded_ = ok;
  if (tag == &done_) done_ = true;
  return true;
}

bool GrpcCall::Await() {
  succeeded_.reset();
  while (!succeeded_ && !cut_) Step(gpr_inf_future(GPR_CLOCK_MONOTONIC));
  return succeeded_.value_or(false);
}

}  // namespace hingerot::server
