#include "server/web/policy.h"

#include <arpa/inet.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace hingerot::server::web {
namespace {

struct Origin {
  std::string host;
  std::string text;  // In lower case, without a final slash or the scheme's default port.
};

bool ConsistsOf(absl::string_view text, absl::string_view characters) {
  return !text.empty() && text.find_first_not_of(characters) == text.npos;
}

// Reads SCHEME://HOST or SCHEME://HOST:PORT.
std::optional<Origin> ParseOrigin(const std::string& written) {
  constexpr char kNameCharacters[] = "abcdefghijklmnopqrstuvwxyz0123456789-._";
  const std::string text = absl::AsciiStrToLower(absl::StripSuffix(written, "/"));
  const size_t separator = text.find("://");
  if (separator == text.npos) return std::nullopt;
  const std::string scheme = text.substr(0, separator);
  const std::string rest = text.substr(separator + 3);
  const bool bracketed = rest.starts_with('[');
  const size_t colon = rest.find(':', bracketed ? rest.find(']') : 0);
  const std::string host = rest.substr(0, colon);
  const bool named = bracketed ? host.ends_with(']') && ConsistsOf(host, "[0123456789abcdef:.]")
                               : ConsistsOf(host, kNameCharacters);
  if (!named || !ConsistsOf(scheme, kNameCharacters)) return std::nullopt;

  Origin origin{host, absl::StrCat(scheme, "://", host)};
  if (colon == rest.npos) return origin;
  const std::string digits = rest.substr(colon + 1);
  int port = 0;
  if (!ConsistsOf(digits, "0123456789") || !absl::SimpleAtoi(digits, &port) || port > 65535) {
    return std::nullopt;
  }
  const bool implied = (scheme == "http" && port == 80) || (scheme == "https" && port == 443);
  if (!implied) absl::StrAppend(&origin.text, ":", port);
  return origin;
}

// Whether a host means this machine whatever any name server says.
bool NamesLoopback(const std::string& host) {
  in_addr address{};
  return host == "localhost" || host.ends_with(".localhost") || host == "[::1]" ||
         (inet_pton(AF_INET, host.c_str(), &address) == 1 && host.starts_with("127."));
}

}  // namespace

bool Policy::CanList(const std::string& origin) { return origin == "*" || ParseOrigin(origin); }

Policy::Policy(const std::vector<std::string>& origins, const ListenAddress& address, bool tls)
    : hosts_{absl::AsciiStrToLower(address.host)}, loopback_(address.loopback), tls_(tls) {
  for (const std::string& written : origins) {
    if (const std::optional<Origin> origin = ParseOrigin(written)) {
      origins_.push_back(origin->text);
      hosts_.push_back(origin->host);
    } else if (written == "*") {
      origins_.push_back(written);
    }
  }
}

bool Policy::Lists(const std::string& origin) const {
  return std::ranges::count(origins_, origin) > 0;
}

std::optional<Response> Policy::Refuse(const Request& request) const {
  const std::string host = request.Header("host");
  const std::optional<Origin> plain = ParseOrigin("http://" + host);
  if (!plain) return Refusal(400, "the Host header is missing or malformed");
  if (loopback_ && !NamesLoopback(plain->host) && std::ranges::count(hosts_, plain->host) == 0) {
    return Refusal(403,
                   "this server listens on loopback, and the Host header names another machine. "
                   "Use localhost, or list the origin in --http-origins");
  }
  // Without TLS here, a proxy in front may still have it.
  const std::string origin = request.Header("origin");
  const bool own =
      origin == ParseOrigin("https://" + host)->text || (!tls_ && origin == plain->text);
  if (origin.empty() || own || Lists(origin) || Lists("*")) return std::nullopt;
  return Refusal(403, "pages of this origin may not call. List it in --http-origins");
}

Headers Policy::CorsHeaders(const Request& request) const {
  const std::string origin = request.Header("origin");
  if (Lists(origin)) {
    // To a browser, a client certificate is a credential.
    return {{"access-control-allow-origin", origin},
            {"access-control-allow-credentials", "true"},
            {"vary", "origin"}};
  }
  return Lists("*") ? Headers{{"access-control-allow-origin", "*"}} : Headers{};
}

Response Policy::Preflight(const Request& request) const {
  Headers headers = CorsHeaders(request);
  headers.emplace_back("access-control-allow-methods", "POST");
  headers.emplace_back("access-control-allow-headers",
                       request.Header("access-control-request-headers"));
  headers.emplace_back("access-control-max-age", "600");
  return {204, headers};
}

}  // namespace hingerot::server::web
