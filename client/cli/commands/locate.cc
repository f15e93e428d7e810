// hingerot locate: the hinges around an angle, a rotation map or some of its lines.
#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/options/paths.h"
#include "client/cli/service/blame.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/json.h"
#include "client/cli/text/map_text.h"
#include "client/files/os/input_file.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {
namespace {

absl::Status Print(const v1::LocateResponse& response) {
  std::vector<std::string> intervals;
  for (const v1::Interval& interval : response.intervals()) {
    intervals.push_back(json::Object(json::Interval(interval)));
  }
  json::Members members = json::Interval(response.intervals(0));
  members.insert(members.end(), {{"radius", absl::StrCat(response.radius())},
                                 {"lattice", json::Lattice(response.lattice())},
                                 {"intervals", json::Array(intervals)}});
  return json::Print(members);
}

class LocateCommand final : public Command {
 public:
  CommandSpec Describe() override {
    return {"locate",
            "Find the hinges and the simplest Pythagorean angle near a rotation",
            {RadiusOption(radius_), AngleText("--angle", "The rotation, with --radius", angle_),
             Text("--map", "FILE", "Lines of p q x y, all of a map or a few; - is standard input",
                  map_),
             LatticeOption(lattice_)},
            {"hingerot locate --radius 100 --angle 17",
             "hingerot map --radius 20 --angle 17 | hingerot locate --map -"}};
  }

  absl::Status Run(Session& session) override {
    const bool by_angle = map_.empty();
    if (by_angle != (radius_ > 0) || by_angle == angle_.empty()) {
      return UsageError("give either --radius and --angle, or --map");
    }
    v1::LocateRequest request;
    request.set_lattice(lattice_);
    if (by_angle) {
      request.set_radius(radius_);
      request.mutable_angle()->set_text(angle_);
    } else {
      HINGEROT_ASSIGN_OR_RETURN(*request.mutable_pairs(), ReadPairs());
    }
    HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session.Connect());
    const absl::StatusOr<v1::LocateResponse> response =
        client.Locate(std::move(request), session.call_options());
    if (!response.ok()) return by_angle ? response.status() : BlameInput(map_, response.status());
    return Print(*response);
  }

 private:
  absl::StatusOr<std::string> ReadPairs() const {
    HINGEROT_ASSIGN_OR_RETURN(const std::string bytes, files::ReadBytes(map_));
    absl::StatusOr<std::string> pairs = ParseMapText(bytes);
    if (!pairs.ok()) return About(InputName(map_), pairs.status());
    return pairs;
  }

  uint32_t radius_ = 0;
  std::string angle_;
  std::string map_;
  v1::Lattice lattice_ = v1::LATTICE_PIXEL;
};

}  // namespace

std::unique_ptr<Command> MakeLocateCommand() { return std::make_unique<LocateCommand>(); }

}  // namespace hingerot::cli
