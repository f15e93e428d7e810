// hingerot align: the rotation that takes one picture to another.
#include <unistd.h>

#include <chrono>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/align_pictures.h"
#include "client/cli/commands/align_report.h"
#include "client/cli/commands/command.h"
#include "client/cli/options/paths.h"
#include "client/cli/plot/surface.h"
#include "client/cli/service/images.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/notes.h"
#include "client/cli/terminal/progress_bar.h"
#include "client/files/pixels/fill.h"
#include "client/files/tags/tags.h"
#include "client/files/write.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {
namespace {

constexpr uint32_t kMostPeaks = 64;
// Enough to rule out a center, in about a millisecond.
constexpr uint32_t kProbeRadius = 24;

// Adds to the server's advice the options that follow it.
absl::Status NameOptions(const absl::Status& status) {
  const std::string message(status.message());
  const std::string reason = FaultOf(status).reason;
  if (reason == reasons::kBadRange) return UsageError("--to: " + message);
  for (const auto& [known, options] :
       {std::pair{reasons::kLatticesDiffer, "--fixed-center, --turned-center"},
        std::pair{reasons::kSearchTooLong, "--from, --to, --radius"}}) {
    if (reason == known) return Reworded(status, absl::StrCat(message, " (", options, ")"));
  }
  return status;
}

// Says how to shorten a search, as soon as its pace shows that it will be long.
class PaceWatcher {
 public:
  explicit PaceWatcher(const v1::AlignRequest& request)
      : advice_(absl::StrCat(request.return_curve() ? "leave out --plot, which needs every score, "
                             : request.peaks() != 1 ? "ask for --peaks 1, "
                                                    : "",
                             "use a smaller --radius, or narrow the range with --from and --to")) {}

  void Update(double done) {
    if (advice_.empty() || ++reports_ % kReportsToJudge != 1) return;
    const auto now = std::chrono::steady_clock::now();
    if (reports_ > 1 && done > done_ && (now - then_) * (1 - done) > kLong * (done - done_)) {
      PrintNote("this search will be long; to shorten it, " + std::exchange(advice_, ""));
    }
    then_ = now;
    done_ = done;
  }

 private:
  static constexpr int kReportsToJudge = 6;  // A server sends ten a second.
  static constexpr std::chrono::seconds kLong{10};

  std::string advice_;  // Empty once it is given.
  int64_t reports_ = 0;
  std::chrono::steady_clock::time_point then_;
  double done_ = 0;
};

absl::StatusOr<v1::AlignResult> SearchOnce(v1::AlignRequest request, Session& session) {
  HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  ProgressBar bar;
  PaceWatcher watcher(request);
  const auto update = [&](double done) { watcher.Update(done), bar.Update(done); };
  absl::StatusOr<v1::AlignResult> result =
      client.Align(std::move(request), update, session.call_options());
  if (!result.ok()) return NameOptions(result.status());
  return result;
}

bool IsPerfect(const v1::AlignResult& result, v1::Score score) {
  return !result.peaks().empty() && result.peaks(0).score() == (score == v1::SCORE_CORRELATION);
}

// What AlignRequest.search_centers asks for, from a server that is older than that field.
absl::StatusOr<v1::AlignResult> TryEachCenter(v1::AlignRequest request,
                                              absl::StatusOr<v1::AlignResult> by_default,
                                              Session& session) {
  const v1::Image& turned = request.turned();
  const auto width = static_cast<int>(turned.width());
  const auto height = static_cast<int>(turned.height());
  for (int column = width / 2; column >= (width - 1) / 2; --column) {
    for (int row = height / 2; row >= (height - 1) / 2; --row) {
      request.mutable_turned_center()->set_column(column);
      request.mutable_turned_center()->set_row(row);
      v1::AlignRequest probe = request;
      if (probe.radius() == 0 || probe.radius() > kProbeRadius) probe.set_radius(kProbeRadius);
      // A picture too small for the probe refuses it, and is quick to search in full.
      absl::StatusOr<v1::AlignResult> result = SearchOnce(std::move(probe), session);
      if (result.ok() ? result->peaks().empty() || IsPerfect(*result, request.score())
                      : absl::IsInvalidArgument(result.status())) {
        result = SearchOnce(request, session);
      }
      if (result.ok() ? IsPerfect(*result, request.score())
                      : !absl::IsInvalidArgument(result.status())) {
        return result;
      }
    }
  }
  return by_default;
}

absl::StatusOr<v1::AlignResult> Search(v1::AlignRequest request, Session& session) {
  const bool is_mixed = (request.fixed().width() + request.fixed().height()) % 2 == 1;
  if (!is_mixed || request.has_fixed_center() || request.has_turned_center()) {
    return SearchOnce(std::move(request), session);
  }
  request.set_search_centers(true);
  absl::StatusOr<v1::AlignResult> result = SearchOnce(request, session);
  // A server that searches the centers always finds one on the right lattice.
  const bool is_final = result.ok()
                            ? result->centers_searched() || IsPerfect(*result, request.score())
                            : FaultOf(result.status()).reason != reasons::kLatticesDiffer;
  return is_final ? result : TryEachCenter(std::move(request), std::move(result), session);
}

absl::Status NoAnswer(const v1::AlignResult& result) {
  return absl::NotFoundError(absl::StrCat(
      "no answer: ", result.pixels() == 0 ? "the mask leaves no pixel" : "a picture is featureless",
      " on the disk of radius ", result.radius(), ", so no rotation is better than another"));
}

class AlignCommand final : public Command {
 public:
  CommandSpec Describe() override {
    return {"align",
            "Find the turn that takes FIXED to TURNED, the best of every distinct one",
            {Required(Text("FIXED", "", "The picture to turn", fixed_)),
             Required(Text("TURNED", "", "The picture to match", turned_)),
             Whole("--radius", "M", "Of the disk compared (default: the largest inside both)", 1,
                   radius_),
             CenterOption("--center", "In both pictures (default: their middles)", center_),
             CenterOption("--fixed-center", "In FIXED alone", fixed_center_),
             CenterOption("--turned-center", "In TURNED alone", turned_center_),
             range_.FromOption(), range_.ToOption(),
             Text("--mask", "FILE", "Leave out pixels of TURNED where this is black or transparent",
                  mask_),
             Choice<v1::Score>("--score",
                               "differing suits labels; correlation, changed lighting "
                               "(default: squared)",
                               {{"squared", v1::SCORE_SQUARED_DIFFERENCE},
                                {"differing", v1::SCORE_DIFFERING_PIXELS},
                                {"correlation", v1::SCORE_CORRELATION}},
                               score_),
             Whole("--peaks", "N", "The most peaks to list, up to 64; 1 is fastest (default: 8)", 1,
                   peaks_),
             Real("--separation", "DEGREES", "The least distance between peaks (default: 5)", 1e-9,
                  180, separation_),
             Text("--plot", "FILE", "Draw score against angle, which is far slower", plot_),
             Text("-o,--output", "FILE", "Write TURNED turned back, to lie over FIXED", output_)},
            {"hingerot align photo.png turned.png --plot scores.png -o back.png",
             "hingerot align scan.tif rescan.tif --from -5 --to 5 --score correlation"}};
  }

  absl::Status Run(Session& session) override {
    HINGEROT_RETURN_IF_ERROR(CheckOptions());
    HINGEROT_ASSIGN_OR_RETURN(const NamedPicture fixed, ReadInput(fixed_));
    HINGEROT_ASSIGN_OR_RETURN(NamedPicture turned, ReadInput(turned_));
    if (!output_.empty()) HINGEROT_RETURN_IF_ERROR(CheckOutput(turned));
    HINGEROT_ASSIGN_OR_RETURN(v1::AlignRequest request, MakeRequest(fixed, turned));
    HINGEROT_ASSIGN_OR_RETURN(const v1::AlignResult result, Search(std::move(request), session));
    if (result.peaks().empty()) return NoAnswer(result);
    // The answer goes first, so that a full disk does not lose a long search.
    HINGEROT_RETURN_IF_ERROR(isatty(STDOUT_FILENO) == 1
                                 ? SummarizeAlignment(result, score_, peaks_ != 0)
                                 : PrintAlignment(result));
    if (!plot_.empty()) HINGEROT_RETURN_IF_ERROR(PlotAlignment(result, score_, plot_));
    if (output_.empty()) return absl::OkStatus();
    return WriteTurnedBack(std::move(turned.picture), fixed.picture.info, result, session);
  }

 private:
  absl::Status CheckOptions() const {
    if (peaks_ > kMostPeaks) return UsageError("--peaks: expected a number from 1 to 64");
    if ((fixed_ == "-") + (turned_ == "-") + (mask_ == "-") > 1) {
      return UsageError("only one picture can come from standard input");
    }
    for (const auto& [option, path] : {std::pair{"--plot", plot_}, std::pair{"-o", output_}}) {
      if (path == "-")
        return UsageError(absl::StrCat(option, ": standard output takes the result"));
      if (!path.empty()) HINGEROT_RETURN_IF_ERROR(Surface::CheckFormat(option, path));
    }
    if (!plot_.empty() && !output_.empty() && Resolve(plot_) == Resolve(output_)) {
      return UsageError("--plot and -o name one file");
    }
    for (const std::string& input : {fixed_, turned_, mask_}) {
      if (!plot_.empty() && !input.empty() && Resolve(plot_) == Resolve(input)) {
        return UsageError("--plot names an input, which it would replace");
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<NamedPicture> ReadInput(const std::string& path) const {
    HINGEROT_ASSIGN_OR_RETURN(NamedPicture input, NamedPicture::Read(path));
    HINGEROT_RETURN_IF_ERROR(CheckReplacement(path, input.notes));
    return input;
  }

  absl::Status CheckOutput(const NamedPicture& turned) const {
    files::PictureInfo info = turned.picture.info;
    HINGEROT_ASSIGN_OR_RETURN(files::Notes lost, files::CheckWritable(output_, info));
    files::ForgetPlaces(info.metadata, lost);
    return CheckReplacement(turned_, lost);
  }

  absl::Status CheckReplacement(const std::string& input, const files::Notes& lost) const {
    if (output_.empty() || Resolve(output_) != Resolve(input)) return absl::OkStatus();
    for (const auto& [text, loss] : lost) {
      if (loss == files::Loss::kNone || loss == files::Loss::kFidelity) continue;
      return ReplacementError(output_, text);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<v1::AlignRequest> MakeRequest(const NamedPicture& fixed,
                                               const NamedPicture& turned) const {
    v1::AlignRequest request;
    HINGEROT_ASSIGN_OR_RETURN(auto images, ComparableImages(fixed, turned, score_));
    *request.mutable_fixed() = std::move(images.first);
    *request.mutable_turned() = std::move(images.second);
    if (!mask_.empty()) {
      HINGEROT_ASSIGN_OR_RETURN(const NamedPicture mask, ReadInput(mask_));
      HINGEROT_ASSIGN_OR_RETURN(*request.mutable_mask(), MaskBytes(mask, turned));
    }
    if (const auto& c = fixed_center_ ? fixed_center_ : center_)
      *request.mutable_fixed_center() = *c;
    if (const auto& c = turned_center_ ? turned_center_ : center_) {
      *request.mutable_turned_center() = *c;
    }
    range_.ApplyTo(request);
    request.set_radius(radius_);
    request.set_score(score_);
    request.set_peaks(peaks_);
    request.set_separation_degrees(separation_);
    request.set_return_curve(!plot_.empty());
    return request;
  }

  absl::Status WriteTurnedBack(files::Picture turned, const files::PictureInfo& fixed,
                               const v1::AlignResult& result, Session& session) const {
    files::PictureInfo info = turned.info;
    info.width = fixed.width;
    info.height = fixed.height;
    const std::string fill = files::NoDataPixel(info);
    v1::RotateRequest request;
    *request.mutable_image() = ToImage(std::move(turned));
    request.mutable_angle()->set_text(result.peaks(0).inverse_angle());
    *request.mutable_options()->mutable_center() = result.turned_center();
    request.mutable_options()->set_fill(fill);
    HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session.Connect());
    HINGEROT_ASSIGN_OR_RETURN(const client::Rotated back,
                              client.Rotate(std::move(request), session.call_options()));
    if (back.picture.pixel_bytes() != info.pixel_bytes()) {
      return absl::InternalError("the server sent pixels of another size");
    }
    files::Notes notes;
    HINGEROT_RETURN_IF_ERROR(files::TurnTags({back.result.degrees()}, info, notes));
    const std::string pixels = Overlay(back.picture, back.data, info, result.fixed_center(), fill);
    HINGEROT_RETURN_IF_ERROR(files::WritePicture(output_, info, pixels, {}, &notes));
    PrintNotes(output_, notes);
    return absl::OkStatus();
  }

  std::string fixed_;
  std::string turned_;
  uint32_t radius_ = 0;
  std::optional<v1::Center> center_;
  std::optional<v1::Center> fixed_center_;
  std::optional<v1::Center> turned_center_;
  RangeOptions range_;
  std::string mask_;
  v1::Score score_ = v1::SCORE_SQUARED_DIFFERENCE;
  uint32_t peaks_ = 0;
  double separation_ = 0;
  std::string plot_;
  std::string output_;
};

}  // namespace

std::unique_ptr<Command> MakeAlignCommand() { return std::make_unique<AlignCommand>(); }

}  // namespace hingerot::cli
