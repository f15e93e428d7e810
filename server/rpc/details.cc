// The messages of google.rpc are written field by field. Compiling their .proto files here would
// clash with the copies inside gRPC, or inside a program that embeds the service.
#include "server/rpc/details.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>
#include <google/protobuf/unknown_field_set.h>

#include <initializer_list>
#include <optional>
#include <utility>

#include "hingerot/core/errors.h"

namespace hingerot::server {
namespace {

using google::protobuf::Message;

// A field at the top comes before one further down, which counts only inside a message that is set.
std::optional<std::string> PathTo(const std::string& name, const Message& message) {
  if (message.GetDescriptor()->FindFieldByName(name.substr(0, name.find('.')))) return name;
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  message.GetReflection()->ListFields(message, &fields);
  for (const auto* field : fields) {
    if (field->message_type() == nullptr || field->is_repeated()) continue;
    if (const auto rest = PathTo(name, message.GetReflection()->GetMessage(message, field))) {
      return std::string(field->name()) + "." + *rest;
    }
  }
  return std::nullopt;
}

const char* ReasonOf(absl::StatusCode code) {
  using enum absl::StatusCode;
  constexpr std::pair<absl::StatusCode, const char*> kReasons[] = {
      {kInvalidArgument, reasons::kInvalidValue}, {kOutOfRange, reasons::kPastLimit},
      {kDataLoss, reasons::kStateDamaged},        {kFailedPrecondition, reasons::kStateTooNew},
      {kResourceExhausted, reasons::kServerBusy}, {kUnauthenticated, reasons::kBadToken},
      {kUnavailable, reasons::kShuttingDown}};
  for (const auto& [known, reason] : kReasons) {
    if (code == known) return reason;
  }
  return "";
}

std::string Serialize(const google::protobuf::UnknownFieldSet& fields) {
  std::string bytes;
  return fields.SerializeToString(&bytes) ? bytes : "";
}

// A message whose fields 1, 2, ... are these strings or messages.
std::string MessageOf(std::initializer_list<std::string> values) {
  google::protobuf::UnknownFieldSet fields;
  for (const std::string& value : values)
    fields.AddLengthDelimited(fields.field_count() + 1, value);
  return Serialize(fields);
}

}  // namespace

absl::Status WithFieldPath(const absl::Status& status, const Message& request) {
  const Fault fault = FaultOf(status);
  if (fault.field.empty()) return status;
  return Blame({status.code(), status.message()},
               {fault.reason, PathTo(fault.field, request).value_or("")});
}

std::string StatusDetails(const absl::Status& status) {
  const Fault fault = FaultOf(status);
  const std::string reason = fault.reason.empty() ? ReasonOf(status.code()) : fault.reason;
  if (reason.empty()) return "";
  // The message goes in once more, because some clients refuse details that disagree with it.
  google::protobuf::UnknownFieldSet details;
  details.AddVarint(1, status.raw_code());
  details.AddLengthDelimited(2, std::string(status.message()));
  const auto add = [&](const std::string& type, const std::string& value) {
    details.AddLengthDelimited(3, MessageOf({"type.googleapis.com/google.rpc." + type, value}));
  };
  add("ErrorInfo", MessageOf({reason, "hingerot"}));
  if (!fault.field.empty()) add("BadRequest", MessageOf({MessageOf({fault.field})}));
  return Serialize(details);
}

}  // namespace hingerot::server
