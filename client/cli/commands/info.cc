// hingerot info and hingerot health: questions about the server itself, or about a file.
#include <chrono>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/commands/info_file.h"
#include "client/cli/terminal/json.h"
#include "client/files/os/output_file.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {
namespace {

using absl::StrCat;

std::string LimitsJson(const v1::Limits& limits) {
  return json::Object({{"hinge_radius", StrCat(limits.hinge_radius())},
                       {"image_side", StrCat(limits.image_side())},
                       {"pixel_bytes", StrCat(limits.pixel_bytes())},
                       {"map_radius", StrCat(limits.map_radius())},
                       {"request_bytes", StrCat(limits.request_bytes())},
                       {"angle_characters", StrCat(limits.angle_characters())},
                       {"cache_bytes", StrCat(limits.cache_bytes())},
                       {"call_memory_bytes", StrCat(limits.call_memory_bytes())},
                       {"streams", StrCat(limits.streams())},
                       {"stall_seconds", StrCat(limits.stall_seconds())},
                       {"align_rotations", StrCat(limits.align_rotations())}});
}

std::string CacheJson(const v1::CacheInfo& cache) {
  std::vector<std::string> tables;
  for (const v1::CachedTable& table : cache.tables()) {
    tables.push_back(json::Object({{"radius", StrCat(table.radius())},
                                   {"lattice", json::Lattice(table.lattice())},
                                   {"pages", StrCat(table.pages())},
                                   {"hinges", StrCat(table.hinges())},
                                   {"bytes", StrCat(table.bytes())}}));
  }
  return json::Object({{"hits", StrCat(cache.hits())},
                       {"misses", StrCat(cache.misses())},
                       {"bytes", StrCat(cache.bytes())},
                       {"evictions", StrCat(cache.evictions())},
                       {"tables", json::Array(tables)}});
}

class InfoCommand final : public Command {
 public:
  CommandSpec Describe() override {
    return {"info",
            "Describe a file, or else the server's version, limits and cache, as JSON",
            {Text("FILE", "", "A picture or a saved state; - is standard input", path_)},
            {"hingerot info photo.png", "hingerot info --server 127.0.0.1:50051"}};
  }

  absl::Status Run(Session& session) override {
    if (!path_.empty()) return PrintFileInfo(path_, session);
    HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session.Connect());
    HINGEROT_ASSIGN_OR_RETURN(const v1::GetInfoResponse info,
                              client.GetInfo(session.call_options()));
    return json::Print({{"version", json::String(info.version())},
                        {"simd_target", json::String(info.simd_target())},
                        {"threads", StrCat(info.threads())},
                        {"open_streams", StrCat(info.open_streams())},
                        {"call_memory_bytes", StrCat(info.call_memory_bytes())},
                        {"limits", LimitsJson(info.limits())},
                        {"cache", CacheJson(info.cache())}});
  }

 private:
  std::string path_;
};

class HealthCommand final : public Command {
 public:
  CommandSpec Describe() override {
    return {"health",
            "Succeed if the server is serving (default --timeout: 5)",
            {},
            {"hingerot health --server 127.0.0.1:50051"}};
  }

  absl::Status Run(Session& session) override {
    HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session.Connect());
    client::CallOptions options = session.call_options();
    if (!options.deadline) {
      options.deadline = std::chrono::system_clock::now() + std::chrono::seconds(5);
    }
    HINGEROT_RETURN_IF_ERROR(client.CheckHealth(options));
    return files::WriteBytes("-", "SERVING\n");
  }
};

}  // namespace

std::unique_ptr<Command> MakeInfoCommand() { return std::make_unique<InfoCommand>(); }
std::unique_ptr<Command> MakeHealthCommand() { return std::make_unique<HealthCommand>(); }

}  // namespace hingerot::cli
