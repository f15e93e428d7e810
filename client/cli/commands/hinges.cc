// hingerot hinges: list, count or plot the hinges of a radius.
#include <unistd.h>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/plot/hinge_density.h"
#include "client/cli/plot/surface.h"
#include "client/cli/terminal/lines.h"
#include "client/cli/terminal/progress_bar.h"
#include "client/files/os/output_file.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {
namespace {

absl::Status PrintHinges(client::HingeStream stream) {
  HINGEROT_ASSIGN_OR_RETURN(const auto output, files::OutputFile::Create("-"));
  while (stream.Next()) {
    const client::Triple hinge = stream.triple();
    HINGEROT_RETURN_IF_ERROR(output->Write(
        NumberLine().Add(hinge.p).Add(hinge.q).Add(hinge.k).AddDegrees(stream.degrees()).Finish()));
  }
  HINGEROT_RETURN_IF_ERROR(stream.status());
  return output->Commit();
}

absl::Status PrintCount(uint64_t count) {
  return files::WriteBytes("-", absl::StrCat(count, "\n"));
}

class HingesCommand final : public Command {
 public:
  CommandSpec Describe() override {
    return {"hinges",
            "List the angles at which a rotation map changes, as p q k degrees",
            {Required(RadiusOption(radius_)), LatticeOption(lattice_), range_.FromOption(),
             range_.ToOption(), Whole("--limit", "N", "Stop after this many hinges", 1, limit_),
             Flag("--count", "Print only how many there are", count_),
             Text("--plot", "FILE", "Draw their density, and list nothing", plot_),
             CompressOption(compress_)},
            {"hingerot hinges --radius 5", "hingerot hinges --radius 512 --count",
             "hingerot hinges --radius 65536 --from hinge:9,-4,7+ --limit 1",
             "hingerot hinges --radius 40 --plot density.png"}};
  }

  absl::Status Run(Session& session) override {
    if (!plot_.empty()) HINGEROT_RETURN_IF_ERROR(Surface::CheckFormat("--plot", plot_));
    v1::ListHingesRequest request;
    request.set_radius(radius_);
    request.set_lattice(lattice_);
    range_.ApplyTo(request);
    request.set_limit(limit_);
    request.set_compress(compress_);
    HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session.Connect());
    if (!plot_.empty()) return Plot(client, request, session.call_options());
    if (count_) {
      HINGEROT_ASSIGN_OR_RETURN(const uint64_t count,
                                client.CountHinges(request, session.call_options()));
      return PrintCount(count);
    }
    HINGEROT_ASSIGN_OR_RETURN(client::HingeStream stream,
                              client.ListHinges(request, session.call_options()));
    return PrintHinges(std::move(stream));
  }

 private:
  absl::Status Plot(const client::Client& client, const v1::ListHingesRequest& request,
                    const client::CallOptions& options) const {
    // The count serves the progress bar alone, which does without one that is slow or refused.
    client::CallOptions brief = options;
    brief.deadline = std::chrono::system_clock::now() + std::chrono::seconds(1);
    HINGEROT_ASSIGN_OR_RETURN(client::HingeStream stream, client.ListHinges(request, options));
    const uint64_t total =
        isatty(STDERR_FILENO) == 1 ? client.CountHinges(request, brief).value_or(0) : 0;
    HingeDensity density;
    uint64_t count = 0;
    for (ProgressBar progress(static_cast<double>(total), "hinges"); stream.Next(); ++count) {
      density.Add(stream.degrees());
      if (count % 4096 == 0) progress.Update(static_cast<double>(count));
    }
    HINGEROT_RETURN_IF_ERROR(stream.status());
    const char* center = lattice_ == v1::LATTICE_CORNER ? "corner" : "pixel";
    HINGEROT_RETURN_IF_ERROR(
        density.WritePlot(plot_, absl::StrCat("radius ", radius_, " about a ", center)));
    return count_ ? PrintCount(count) : absl::OkStatus();
  }

  uint32_t radius_ = 0;
  v1::Lattice lattice_ = v1::LATTICE_PIXEL;
  RangeOptions range_;
  uint64_t limit_ = 0;
  bool count_ = false;
  std::string plot_;
  bool compress_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeHingesCommand() { return std::make_unique<HingesCommand>(); }

}  // namespace hingerot::cli
