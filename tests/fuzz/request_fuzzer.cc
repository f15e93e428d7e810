// Requests, from their bytes through each handler. The first byte picks the RPC.
#include <google/protobuf/message.h>

#include <cmath>
#include <random>

#include "server/capacity/hinge_cache.h"
#include "server/rpc/handlers.h"
#include "server/transport/upload.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/quiet_protobuf.h"

// Weak, because a program that only replays the corpus has no libFuzzer.
extern "C" __attribute__((weak)) size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t most);

namespace hingerot::server {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::MessageLite;

// Small, so that libFuzzer's limit on malloc catches memory that a handler did not reserve.
constexpr Limits kLimits{.call_memory_bytes = 16 << 20, .align_rotations = 200'000};

// A client that cancels after a few messages or polls.
class ImpatientCall final : public Call {
 public:
  ImpatientCall(Admission::Ticket& ticket, PageSource& pages)
      : ticket_(ticket), resources_{.pages = &pages, .cancelled = [this] {
                                      return --patience_ < 0;
                                    }} {}

  const Limits& limits() const override { return kLimits; }
  const Resources& resources() const override { return resources_; }
  absl::Status Reserve(uint64_t bytes, std::string_view purpose) override {
    return ticket_.Reserve(bytes, purpose);
  }
  void Compress() override {}
  void CountFrames(uint64_t) override {}

  absl::Status Write(const MessageLite& response) override { return Write(response, 0, {}); }
  absl::Status Write(const MessageLite& response, int, SharedBytes tail) override {
    std::string wire = response.SerializeAsString();
    wire.append(tail.bytes.begin(), tail.bytes.end());
    FUZZ_CHECK(wire.size() <= 1 << 20);
    patience_ -= 8;
    return patience_ < 0 ? absl::CancelledError("enough") : absl::OkStatus();
  }

 private:
  Admission::Ticket& ticket_;
  const Resources resources_;
  int patience_ = 40;
};

// Calls visit(request, handler) with an empty request.
template <typename Visit>
void WithRpc(uint8_t choice, Visit visit) {
  switch (choice % 7) {
    case 0:
      return visit(v1::StreamFramesRequest(), HandleStreamFrames);
    case 1:
      return visit(v1::StreamMapsRequest(), HandleStreamMaps);
    case 2:
      return visit(v1::RotateRequest(), HandleRotate);
    case 3:
      return visit(v1::ListHingesRequest(), HandleListHinges);
    case 4:
      return visit(v1::LocateRequest(), HandleLocate);
    case 5:
      return visit(v1::AlignRequest(), HandleAlign);
    default:
      return visit(v1::StreamFormulasRequest(), HandleStreamFormulas);
  }
}

std::string MutateBytes(std::string bytes) {
  const size_t size = bytes.size();
  bytes.resize(size + 32);
  bytes.resize(LLVMFuzzerMutate(reinterpret_cast<uint8_t*>(bytes.data()), size, bytes.size()));
  return bytes;
}

// Changes one field, at any depth. Changing bytes alone seldom gets past the parser.
void MutateField(Message& message, std::mt19937_64& random) {
  const auto* type = message.GetDescriptor();
  const FieldDescriptor* field = type->field(static_cast<int>(random() % type->field_count()));
  const auto& fields = *message.GetReflection();
  const uint64_t near_power_of_two = (uint64_t{1} << random() % 64) + random() % 3 - 1;
  const uint64_t number = random() % 2 ? random() % 20 : near_power_of_two;
  if (random() % 8 == 0) return fields.ClearField(&message, field);
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return MutateField(*fields.MutableMessage(&message, field), random);
    case FieldDescriptor::CPPTYPE_STRING:
      return fields.SetString(&message, field, MutateBytes(fields.GetString(message, field)));
    case FieldDescriptor::CPPTYPE_UINT32:
      return fields.SetUInt32(&message, field, random() % 2 ? number : number % 131075);
    case FieldDescriptor::CPPTYPE_UINT64:
      return fields.SetUInt64(&message, field, number);
    case FieldDescriptor::CPPTYPE_BOOL:
      return fields.SetBool(&message, field, true);
    case FieldDescriptor::CPPTYPE_ENUM:
      return fields.SetEnumValue(&message, field, static_cast<int>(random() % 14) - 1);
    case FieldDescriptor::CPPTYPE_DOUBLE: {
      constexpr double kScales[] = {1, -1, 0.5, -0.5, 1e-300, 1e300, NAN};
      const double scale = kScales[random() % std::size(kScales)];
      return fields.SetDouble(&message, field, scale * static_cast<double>(number));
    }
    default:
      return;
  }
}

// Gives each small picture as many bytes as its shape asks for, if its samples are bytes.
void FitPixels(Message& request) {
  std::vector<const FieldDescriptor*> present;
  request.GetReflection()->ListFields(request, &present);
  for (const FieldDescriptor* field : present) {
    if (field->message_type() != v1::Image::descriptor()) continue;
    auto& image =
        static_cast<v1::Image&>(*request.GetReflection()->MutableMessage(&request, field));
    const double size = 1.0 * image.width() * image.height() * std::max(image.channels(), 1u);
    if (size <= 2048) image.mutable_pixels()->resize(static_cast<size_t>(size), 'x');
  }
}

void Serve(uint8_t choice, std::span<const uint8_t> bytes) {
  hingerot::testing::QuietProtobuf();
  WithRpc(choice, [&](auto request, auto handler) {
    Admission admission(kLimits);
    Admission::Ticket ticket = *admission.Admit();
    HingeCache cache(1 << 20, /*build_ahead=*/false);
    ImpatientCall call(ticket, cache);
    const size_t half = bytes.size() / 2;
    Upload upload{{bytes.first(half), bytes.subspan(half)}, nullptr, /*compressed=*/choice >= 252};
    absl::Status status = ParseRequest(std::move(upload), kLimits, ticket, request);
    if (status.ok()) status = handler(request, call);
    if (status.ok() || absl::IsCancelled(status)) return;
    FUZZ_CHECK(!absl::IsInternal(status) && !absl::IsUnknown(status));
    FUZZ_CHECK(!status.message().empty() && status.message().find('\n') == std::string::npos);
  });
}

}  // namespace
}  // namespace hingerot::server

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t most, unsigned seed) {
  using namespace hingerot::server;
  std::mt19937_64 random(seed);
  if (size == 0 || random() % 8 == 0) return LLVMFuzzerMutate(data, size, most);
  std::string wire;
  WithRpc(data[0], [&](auto request, auto) {
    if (!request.ParseFromArray(data + 1, static_cast<int>(size - 1))) request.Clear();
    MutateField(request, random);
    if (random() % 2) FitPixels(request);
    wire = request.SerializeAsString();
  });
  return 1 + wire.copy(reinterpret_cast<char*>(data + 1), most - 1);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size > 0) hingerot::server::Serve(data[0], {data + 1, size - 1});
  return 0;
}
