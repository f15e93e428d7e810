#include "client/cli/commands/align_report.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/plot/plot.h"
#include "client/cli/terminal/escape.h"
#include "client/cli/terminal/json.h"
#include "client/files/os/output_file.h"

namespace hingerot::cli {
namespace {

constexpr int kPeaksInSummary = 4;

std::string Score(const v1::Peak& peak) {
  const std::string& digits = peak.exact_score();
  const bool is_exact = !digits.empty() && digits.find_first_not_of("0123456789") == digits.npos;
  return is_exact ? digits : json::Number(peak.score());
}

json::Members Describe(const v1::Peak& peak) {
  json::Members members = {{"degrees", json::Number(peak.degrees())},
                           {"angle", json::String(peak.angle())},
                           {"score", Score(peak)}};
  for (const auto& [key, value] : json::Interval(peak.interval())) {
    members.emplace_back(key == "degrees" ? "interval_degrees" : key, value);
  }
  return members;
}

std::string Describe(const v1::Center& center) {
  return json::Array({json::Number(center.column()), json::Number(center.row())});
}

const char* Label(v1::Score score) {
  if (score == v1::SCORE_CORRELATION) return "correlation (higher is better)";
  return score == v1::SCORE_DIFFERING_PIXELS ? "differing pixels (lower is better)"
                                             : "sum of squared differences (lower is better)";
}

std::string Degrees(double degrees) { return absl::StrFormat("%.10g°", degrees); }

std::string Place(const v1::Center& center) {
  return absl::StrCat(center.column(), ",", center.row());
}

}  // namespace

absl::Status PrintAlignment(const v1::AlignResult& result) {
  std::vector<std::string> peaks;
  for (const v1::Peak& peak : result.peaks()) peaks.push_back(json::Object(Describe(peak)));
  json::Members members = Describe(result.peaks(0));
  members.insert(members.end(), {{"radius", absl::StrCat(result.radius())},
                                 {"lattice", json::Lattice(result.lattice())},
                                 {"fixed_center", Describe(result.fixed_center())},
                                 {"turned_center", Describe(result.turned_center())},
                                 {"pixels", absl::StrCat(result.pixels())},
                                 {"rotations", absl::StrCat(result.rotations())},
                                 {"peaks", json::Array(peaks)}});
  return json::Print(members);
}

absl::Status SummarizeAlignment(const v1::AlignResult& result, v1::Score score, bool all_peaks) {
  const v1::Peak& best = result.peaks(0);
  const v1::Interval& interval = best.interval();
  std::string text;
  const auto line = [&](const char* name, const auto&... parts) {
    absl::StrAppendFormat(&text, "%-10s%s\n", name, absl::StrCat(parts...));
  };
  line("angle", Escape(best.angle()), " turns FIXED into TURNED");
  if (interval.on_hinge()) {
    line("interval", "exactly ", Degrees(best.degrees()), ", a hinge");
  } else {
    line("interval", Degrees(interval.lower().degrees()), " to ",
         Degrees(interval.upper().degrees()), " all score the same");
  }
  line("score", Score(best), ", ", Label(score));
  line("compared", result.pixels(), " pixels within radius ", result.radius(), " of ",
       Place(result.fixed_center()), " in FIXED and ", Place(result.turned_center()), " in TURNED");
  const int shown =
      all_peaks ? result.peaks_size() : std::min(result.peaks_size(), kPeaksInSummary);
  for (int i = 1; i < shown; ++i) {
    const v1::Peak& peak = result.peaks(i);
    line(i == 1 ? "next" : "", Degrees(peak.degrees()), " scores ", Score(peak));
  }
  if (shown < result.peaks_size()) {
    line("", "and ", result.peaks_size() - shown, " more, which --peaks ", result.peaks_size(),
         " lists");
  }
  return files::WriteBytes("-", text);
}

absl::Status PlotAlignment(const v1::AlignResult& result, v1::Score score,
                           const std::string& path) {
  if (result.curve().empty()) return absl::InternalError("the server sent no curve to plot");
  const double from = result.curve_from_degrees();
  const double to = result.curve_to_degrees();
  std::vector<PlotPoint> points;
  for (int i = 0; i < result.curve_size(); ++i) {
    points.push_back({from + (to - from) * (i + 0.5) / result.curve_size(), result.curve(i)});
  }
  const auto [low, high] = std::minmax_element(result.curve().begin(), result.curve().end());
  const double margin = (*high - *low) * 0.06;
  Plot plot(absl::StrCat(result.rotations(), " rotations of radius ", result.radius()),
            {"degrees", from, to, /*is_degrees=*/true},
            {Label(score), *low - margin, *high + margin});
  plot.Line(points);
  // Worst first, so that the best is drawn on top. Only the answers themselves get labels.
  for (auto peak = result.peaks().rbegin(); peak != result.peaks().rend(); ++peak) {
    const double turns = std::ceil(((from + to) / 2 - 180 - peak->degrees()) / 360);
    const double degrees = peak->degrees() + 360 * turns;
    const bool is_best = peak->score() == result.peaks(0).score();
    plot.Mark({degrees, peak->score()}, is_best ? absl::StrFormat("%.9g", degrees) : "",
              is_best ? Color::kOrange : Color::kNavy);
  }
  return plot.Write(path);
}

}  // namespace hingerot::cli
