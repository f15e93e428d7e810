// The messages of google.rpc are read field by field. Compiling their .proto files here would clash
// with a caller's own copies.
#include "client/src/details.h"

#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "google/protobuf/unknown_field_set.h"
#include "hingerot/core/errors.h"

namespace hingerot::client::internal {
namespace {

// The strings or messages in one field of a message.
std::vector<std::string> Values(std::string_view message, int number) {
  google::protobuf::UnknownFieldSet fields;
  if (!fields.ParseFromArray(message.data(), static_cast<int>(message.size()))) return {};
  std::vector<std::string> values;
  for (int i = 0; i < fields.field_count(); ++i) {
    const google::protobuf::UnknownField& field = fields.field(i);
    if (field.number() == number && field.type() == field.TYPE_LENGTH_DELIMITED) {
      values.emplace_back(field.length_delimited());
    }
  }
  return values;
}

std::string First(std::string_view message, int number) {
  std::vector<std::string> values = Values(message, number);
  return values.empty() ? "" : std::move(values.front());
}

// A server of version 0.1 sends no details, but its messages can no longer change.
Fault FaultInVersion01(const absl::Status& status) {
  if (!absl::IsInvalidArgument(status) && !absl::IsOutOfRange(status)) return {};
  const absl::string_view message = status.message();
  if (absl::StartsWith(message, "the range of angles")) return {reasons::kBadRange, "to_angle"};
  for (const char* field : {"angle", "from_angle", "to_angle", "step", "frames", "center", "radius",
                            "fill", "fixed_center", "turned_center", "mode", "canvas"}) {
    if (absl::StartsWith(message, absl::StrCat(field, ":"))) return {.field = field};
  }
  if (absl::StrContains(message, "lattices")) return {reasons::kLatticesDiffer};
  if (absl::StrContains(message, "narrow the range")) return {reasons::kSearchTooLong};
  return {};
}

}  // namespace

absl::Status WithDetails(absl::Status status, std::string_view details) {
  Fault fault = details.empty() ? FaultInVersion01(status) : Fault();
  for (const std::string& any : Values(details, 3)) {
    const std::string type = First(any, 1);
    const std::string value = First(any, 2);
    if (type.ends_with("/google.rpc.ErrorInfo") && First(value, 2) == "hingerot") {
      fault.reason = First(value, 1);
    } else if (type.ends_with("/google.rpc.BadRequest")) {
      fault.field = First(First(value, 1), 1);
    }
  }
  return Blame(std::move(status), fault);
}

}  // namespace hingerot::client::internal
