// hingerot view: the viewer, served from this process.
#include <chrono>
#include <filesystem>
#include <random>
#include <thread>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/commands/command.h"
#include "client/cli/commands/view_pixels.h"
#include "client/cli/options/paths.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/interrupt.h"
#include "client/cli/terminal/notes.h"
#include "client/files/os/output_file.h"
#include "client/files/read.h"
#include "hingerot/core/status_macros.h"
#include "server/server.h"

namespace hingerot::cli {
namespace {

// Other users of this machine can reach loopback too. Without this they cannot find the picture.
std::string RandomKey() {
  std::random_device random;
  return absl::StrFormat("%08x%08x%08x", random(), random(), random());
}

absl::StatusOr<server::ViewerPicture> Read(const std::string& path) {
  files::Notes notes;
  HINGEROT_ASSIGN_OR_RETURN(const files::Picture picture, files::ReadPicture(path, notes));
  absl::StatusOr<std::string> rgba = ViewerPixels(picture, notes);
  if (!rgba.ok()) return About(InputName(path), rgba.status());
  PrintNotes(InputName(path), notes);
  return server::ViewerPicture{.key = RandomKey(),
                               .name = std::filesystem::path(InputName(path)).filename(),
                               .width = static_cast<uint32_t>(picture.info.width),
                               .height = static_cast<uint32_t>(picture.info.height),
                               .rgba = *std::move(rgba)};
}

class ViewCommand final : public Command {
 public:
  CommandSpec Describe() override {
    return {
        .name = "view",
        .summary = "Turn a picture by hand, in a browser",
        .options = {Text("IN", "", "A picture, or - (default: a sample)", input_),
                    Whole("--port", "N", "The port on 127.0.0.1 (default: a free one)", 0, port_)},
        .examples = {"hingerot view photo.png", "hingerot view scan.tif --port 8080"},
        .connects = false};
  }

  absl::Status Run(Session&) override {
    if (port_ > 65535) return UsageError("--port: expected a whole number from 0 to 65535");
    server::ServerOptions options;
    options.listen.clear();
    options.web.listen = absl::StrCat("127.0.0.1:", port_);
    options.grace_seconds = 0;
    std::string fragment;
    if (!input_.empty()) {
      HINGEROT_ASSIGN_OR_RETURN(server::ViewerPicture picture, Read(input_));
      fragment = "#" + picture.key;
      options.web.picture = std::make_shared<server::ViewerPicture>(std::move(picture));
    }
    HINGEROT_ASSIGN_OR_RETURN(const auto server, server::Server::Listen(options));
    PrintNote("open this address in a browser, and press Ctrl-C here when you are done");
    HINGEROT_RETURN_IF_ERROR(files::WriteBytes(
        "-", absl::StrCat("http://127.0.0.1:", server->web_port(), "/", fragment, "\n")));
    while (CheckInterrupt().ok()) std::this_thread::sleep_for(std::chrono::milliseconds(100));
    return absl::OkStatus();
  }

 private:
  std::string input_;
  uint32_t port_ = 0;
};

}  // namespace

std::unique_ptr<Command> MakeViewCommand() { return std::make_unique<ViewCommand>(); }

}  // namespace hingerot::cli
