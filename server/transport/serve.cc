#include "server/transport/serve.h"

#include <algorithm>
#include <array>
#include <new>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/support/utf8.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/status_macros.h"
#include "server/rpc/details.h"
#include "server/rpc/handlers.h"
#include "server/transport/exchange.h"

namespace hingerot::server {
namespace {

// Clients drop trailers of over 8 KiB. A message goes into them twice: percent-encoded, which can
// triple it, and in the details as base64.
constexpr size_t kMaxErrorBytes = 1200;

template <typename Request, absl::Status (*kHandler)(const Request&, Call&)>
absl::Status Compute(Exchange& exchange) {
  Runtime& runtime = exchange.runtime();
  HINGEROT_ASSIGN_OR_RETURN(Admission::Ticket ticket, runtime.admission.Admit(exchange.caller()));
  HINGEROT_ASSIGN_OR_RETURN(Upload upload, exchange.Read());
  Request request;
  HINGEROT_RETURN_IF_ERROR(ParseRequest(std::move(upload), runtime.limits, ticket, request));
  RunningCall call(exchange, ticket);
  const absl::Status status = kHandler(request, call);
  return absl::IsCancelled(status) ? exchange.WhyOver() : WithFieldPath(status, request);
}

absl::Status GetInfo(Exchange& exchange) {
  Runtime& runtime = exchange.runtime();
  HINGEROT_ASSIGN_OR_RETURN(const Admission::Ticket ticket,
                            runtime.inquiries.Admit(exchange.caller()));
  HINGEROT_RETURN_IF_ERROR(exchange.Read().status());
  v1::GetInfoResponse info;
  runtime.Describe(info);
  return exchange.Write(std::array{Serialize(info)});
}

struct Method {
  std::string_view name;
  absl::Status (*run)(Exchange&);
};

constexpr Method kMethods[] = {
    {"StreamFrames", Compute<v1::StreamFramesRequest, HandleStreamFrames>},
    {"StreamFormulas", Compute<v1::StreamFormulasRequest, HandleStreamFormulas>},
    {"StreamMaps", Compute<v1::StreamMapsRequest, HandleStreamMaps>},
    {"Rotate", Compute<v1::RotateRequest, HandleRotate>},
    {"ListHinges", Compute<v1::ListHingesRequest, HandleListHinges>},
    {"Locate", Compute<v1::LocateRequest, HandleLocate>},
    {"Align", Compute<v1::AlignRequest, HandleAlign>},
    {"GetInfo", GetInfo}};

const Method* FindMethod(std::string_view path) {
  const std::string prefix = absl::StrCat("/", kServiceName, "/");
  if (!path.starts_with(prefix)) return nullptr;
  const Method* found = std::ranges::find(kMethods, path.substr(prefix.size()), &Method::name);
  return found != std::end(kMethods) ? found : nullptr;
}

absl::Status Run(const Method& method, Exchange& exchange) {
  try {
    HINGEROT_RETURN_IF_ERROR(exchange.Authorize());
    return method.run(exchange);
  } catch (const std::bad_alloc&) {
    return Blame(absl::ResourceExhaustedError("the server ran out of memory"),
                 {reasons::kServerBusy});
  } catch (const std::exception& error) {
    return absl::InternalError(error.what());
  }
}

// Keeps whole characters, and replaces each byte that starts none.
absl::Status FitForTrailers(const absl::Status& status) {
  if (status.ok()) return status;
  std::string_view rest(status.message().data(), status.message().size());
  std::string message;
  while (!rest.empty() && message.size() < kMaxErrorBytes) {
    const size_t bytes = support::FirstCharacter(rest).bytes;
    message += bytes > 0 ? rest.substr(0, bytes) : "\uFFFD";
    rest.remove_prefix(std::max<size_t>(bytes, 1));
  }
  return Reworded(status, rest.empty() ? message : message + "...");
}

}  // namespace

Ending ServeCall(Runtime& runtime, std::string_view path, Connection& connection) {
  const Method* method = FindMethod(path);
  if (method == nullptr) return {absl::UnimplementedError("this server has no such method")};
  Exchange exchange(runtime, method->name, connection);
  const absl::Status status = FitForTrailers(Run(*method, exchange));
  exchange.Report(status);
  return {status, StatusDetails(status), exchange.unsent_bytes()};
}

std::vector<std::string_view> MethodNames() {
  std::vector<std::string_view> names;
  for (const Method& method : kMethods) names.push_back(method.name);
  return names;
}

}  // namespace hingerot::server
