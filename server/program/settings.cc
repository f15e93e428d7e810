#include "server/program/settings.h"

#include <CLI/CLI.hpp>
#include <cmath>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/support/byte_size.h"
#include "core/support/checked_option.h"
#include "hingerot/core/angle.h"
#include "hingerot/core/rotation_map.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/core/version.h"
#include "server/capacity/admission.h"
#include "server/transport/upload.h"
#include "server/web/policy.h"

namespace hingerot::server {
namespace {

constexpr uint64_t kMaxMemoryBytes = uint64_t{1} << 50;
constexpr uint64_t kMinCallMemoryBytes = uint64_t{16} << 20;
constexpr uint32_t kMaxSeconds = 1'000'000;

constexpr char kFooter[] =
    "A SIZE is bytes, or a number with a unit: 512MiB, 1.5GiB, 2G (powers of 1024), 500MB (of "
    "1000).\n"
    "A flag wins over its variable.\n\n"
    "Examples:\n"
    "  hingerot-server\n"
    "  hingerot-server --listen 127.0.0.1:0 --preload 128,256:corner --log-format json\n"
    "  hingerot-server --listen 0.0.0.0:50051 --metrics-listen 127.0.0.1:9464 \\\n"
    "      --tls-cert server.pem --tls-key server.key --token-file tokens";

std::optional<uint64_t> ParseSize(const std::string& text) {
  const size_t digits = std::min(text.find_first_not_of("0123456789."), text.size());
  double bytes = 0;
  if (!absl::SimpleAtod(text.substr(0, digits), &bytes)) return std::nullopt;
  const std::string unit = absl::AsciiStrToLower(absl::StripAsciiWhitespace(text.substr(digits)));
  if (!unit.empty() && unit != "b") {
    const size_t prefix = std::string_view("kmgt").find(unit[0]);
    const std::string rest = unit.substr(1);
    if (prefix == std::string::npos ||
        !(rest.empty() || rest == "i" || rest == "ib" || rest == "b")) {
      return std::nullopt;
    }
    bytes *= std::pow(rest == "b" ? 1000 : 1024, prefix + 1);
  }
  return bytes <= kMaxMemoryBytes ? std::optional<uint64_t>(bytes) : std::nullopt;
}

bool ParseTables(const std::string& text, std::vector<Disk>& disks) {
  for (absl::string_view word : absl::StrSplit(text, absl::ByAnyChar(", "), absl::SkipEmpty())) {
    const bool pixel = absl::ConsumeSuffix(&word, ":pixel");
    const bool corner = !pixel && absl::ConsumeSuffix(&word, ":corner");
    int32_t radius = 0;
    if (!absl::SimpleAtoi(word, &radius) || radius < 1 || radius > kMaxRadius) return false;
    if (!corner) disks.push_back({radius, Lattice::kPixel});
    if (!pixel) disks.push_back({radius, Lattice::kCorner});
  }
  return true;
}

bool ParseOrigins(const std::string& text, std::vector<std::string>& origins) {
  const absl::ByAnyChar separators(", \t\r\n");
  for (absl::string_view word : absl::StrSplit(text, separators, absl::SkipEmpty())) {
    if (!web::Policy::CanList(origins.emplace_back(word))) return false;
  }
  return true;
}

// Declares settings, each with its variable, and words their errors alike.
class Flags {
 public:
  explicit Flags(CLI::App& app) : app_(app) {}

  void Group(const char* title) { app_.option_defaults()->group(title); }

  // `parse` stores a value, or returns false if it is not what is `expected`.
  CLI::Option* Add(const std::string& name, const char* type, const char* help,
                   const std::string& expected, std::function<bool(const std::string&)> parse) {
    const std::string variable =
        "HINGEROT_" + absl::StrReplaceAll(absl::AsciiStrToUpper(name), {{"-", "_"}});
    const auto store = [=](const std::string& value) {
      return parse(value) ? absl::OkStatus()
                          : absl::InvalidArgumentError(
                                absl::StrCat("expected ", expected, ", not ", Quote(value)));
    };
    return support::AddCheckedOption(app_, "--" + name, help, variable, store)
        ->type_name(type)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }

  // An empty value is refused: `--token-file "$UNSET"` must not turn the tokens off.
  void Text(const char* name, const char* type, std::string& target, const char* help) {
    Add(name, type, help, type, [&target](const std::string& text) {
      target = text;
      return !text.empty();
    })->default_str(target);
  }

  template <typename T>
  void Number(const char* name, T& target, uint64_t least, uint64_t most, const char* help) {
    const std::string expected = absl::StrCat("a whole number from ", least, " to ", most);
    Add(name, "N", help, expected, [&target, least, most](const std::string& text) {
      return absl::SimpleAtoi(text, &target) && target >= least && target <= most;
    })->default_str(absl::StrCat(target));
  }

  void Size(const char* name, uint64_t& target, uint64_t least, uint64_t most, const char* help) {
    const std::string expected = absl::StrCat("a size from ", support::FormatBytes(least), " to ",
                                              support::FormatBytes(most));
    Add(name, "SIZE", help, expected, [&target, least, most](const std::string& text) {
      const std::optional<uint64_t> bytes = ParseSize(text);
      target = bytes.value_or(0);
      return bytes && target >= least && target <= most;
    })->default_str(support::FormatBytes(target));
  }

  // `words` name the values of the enumeration in order.
  template <typename Enum>
  void Choice(const char* name, Enum& target, const char* words, const char* help) {
    const std::vector<std::string> choices = absl::StrSplit(words, '|');
    Add(name, words, help, words, [&target, choices](const std::string& text) {
      const auto found = std::find(choices.begin(), choices.end(), absl::AsciiStrToLower(text));
      if (found != choices.end()) target = static_cast<Enum>(found - choices.begin());
      return found != choices.end();
    })->default_str(choices[static_cast<size_t>(target)]);
  }

 private:
  CLI::App& app_;
};

void DeclareServing(Flags& flags, Settings& settings) {
  ServerOptions& server = settings.server;
  flags.Group("Serving");
  flags.Text("listen", "HOST:PORT", server.listen, "Where to serve; port 0 picks a free one");
  flags.Text("metrics-listen", "HOST:PORT", settings.metrics_listen,
             "Where to serve Prometheus metrics; off by default");
  flags.Number("threads", server.threads, 0, 1024, "Threads that compute; 0 for one a processor");
  flags.Add("preload", "RADII", "Hinge tables to build at start, such as 128,256:corner",
            "radii from 1 to 65536, such as 128,256:corner",
            [&server](const std::string& text) { return ParseTables(text, server.preload); });
  flags.Number("shutdown-delay-seconds", server.shutdown_delay_seconds, 0, kMaxSeconds,
               "How long to go on accepting calls after SIGTERM");
  flags.Number("grace-seconds", server.grace_seconds, 0, kMaxSeconds,
               "How long calls may run on after that");
  flags.Choice("log-format", settings.log_format, "text|json", "The form of log lines");
  flags.Choice("log-level", settings.log_level, "info|warning|error", "The least level to log");

  flags.Group("Security");
  flags.Text("tls-cert", "FILE", server.tls_cert_file, "PEM certificate chain; turns on TLS");
  flags.Text("tls-key", "FILE", server.tls_key_file, "PEM private key of that certificate");
  flags.Text("tls-client-ca", "FILE", server.tls_client_ca_file,
             "PEM authorities that must have signed each client's certificate");
  flags.Text("token-file", "FILE", server.token_file, "Bearer tokens to accept, one a line");
}

void DeclareWeb(Flags& flags, WebOptions& web) {
  flags.Group("Web");
  flags.Text("http-listen", "HOST:PORT", web.listen,
             "Where to serve gRPC-Web and the viewer; off by default");
  flags.Add("http-origins", "ORIGINS", "Other sites whose pages may call, or * for all",
            "origins, such as https://example.com,http://localhost:5173",
            [&web](const std::string& text) { return ParseOrigins(text, web.origins); });
  flags.Number("http-max-connections", web.connections, 1, 100'000,
               "The most connections open at once");
  flags.Number("http-idle-seconds", web.idle_seconds, 1, kMaxSeconds,
               "How long a connection may take to send a request's headers");
}

void DeclareLimits(Flags& flags, Limits& limits) {
  flags.Group("Limits");
  flags.Size("cache-memory", limits.cache_bytes, 0, kMaxMemoryBytes, "Budget of the hinge cache");
  flags.Size("call-memory", limits.call_memory_bytes, kMinCallMemoryBytes, kMaxMemoryBytes,
             "Budget of all running calls together");
  flags.Size("max-request", limits.request_bytes, 1024, kMaxRequestBytes,
             "The largest request; by default at most a third of --call-memory");
  flags.Number("max-streams", limits.streams, 1, 100'000, "The most calls running at once");
  flags.Number("max-streams-per-caller", limits.streams_per_caller, 0, 100'000,
               "The most calls of one token or client certificate; 0 for no such limit");
  flags.Number("stall-seconds", limits.stall_seconds, 1, kMaxSeconds,
               "How long a client may read nothing, or take to send its request");
  flags.Number("max-map-radius", limits.map_radius, 1, kMaxMapRadius,
               "The largest radius of a whole map");
  flags.Number("max-angle-characters", limits.angle_characters, 1, kMaxAccumulatedAngleCharacters,
               "The longest angle");
  flags.Number("max-align-rotations", limits.align_rotations, 1, UINT64_MAX,
               "The most rotations that one Align call may score");
}

absl::Status FitRequestLimit(bool given, Limits& limits) {
  if (!given) {
    limits.request_bytes =
        std::min(Limits{}.request_bytes, RequestBytesFor(limits.call_memory_bytes));
  }
  const uint64_t to_parse = 2 * limits.request_bytes + Admission::kBytesPerCall;
  if (to_parse <= limits.call_memory_bytes) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("--max-request ", support::FormatBytes(limits.request_bytes),
                   " needs a --call-memory of at least ", support::FormatBytes(to_parse), ", not ",
                   support::FormatBytes(limits.call_memory_bytes)));
}

absl::Status CheckAddresses(const Settings& settings) {
  const WebOptions& web = settings.server.web;
  if (web.listen.empty() && !web.origins.empty()) {
    return absl::InvalidArgumentError("--http-origins needs --http-listen");
  }
  std::map<std::string, const char*> taken;
  for (const auto& [flag, address] :
       {std::pair("--listen", settings.server.listen), std::pair("--http-listen", web.listen),
        std::pair("--metrics-listen", settings.metrics_listen)}) {
    if (address.empty() || address.ends_with(":0") || taken.emplace(address, flag).second) continue;
    return absl::InvalidArgumentError(
        absl::StrCat(taken[address], " and ", flag, " name the same address"));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::optional<Settings>> ReadSettings(int argc, char** argv) {
  Settings settings;
  CLI::App app("Serves exact discrete image rotation over gRPC.", "hingerot-server");
  app.footer(kFooter);
  support::KeepFooters(*app.get_formatter());
  app.set_version_flag("--version", "hingerot-server " + std::string(Version()));
  Flags flags(app);
  DeclareServing(flags, settings);
  DeclareWeb(flags, settings.server.web);
  DeclareLimits(flags, settings.server.limits);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    return absl::InvalidArgumentError(error.what());
  }
  HINGEROT_RETURN_IF_ERROR(FitRequestLimit(app.count("--max-request") > 0, settings.server.limits));
  HINGEROT_RETURN_IF_ERROR(CheckAddresses(settings));
  return settings;
}

}  // namespace hingerot::server
