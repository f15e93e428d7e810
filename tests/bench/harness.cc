#include "tests/bench/harness.h"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <limits>
#include <map>
#include <opencv2/core/utility.hpp>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "hingerot/core/redraw.h"

namespace hingerot::bench {
namespace {

// In a round each side repeats its run for this long, so that it finds the caches and the cores as
// it left them, and not as the other side did.
constexpr double kRoundSeconds = 0.004;
constexpr double kMostSecondsToSettle = 0.05;

// Seconds for each unit of work.
struct Times {
  double ours = 0;
  double peer = 0;
  double floor = 0;  // 0 where the contest has none.

  double Of(Ratio ratio) const { return ratio == Ratio::kSpeed ? peer / ours : ours / peer; }
};

struct Result {
  std::string variant;
  Times times;   // Of the median round.
  Times slower;  // Of the rounds at the quartiles.
  Times faster;
};

struct Row {
  std::string work;
  std::string peer;
  std::string unit;
  Ratio ratio;
  bool is_summary = false;
  std::vector<Result> results = {};
};

struct Report {
  std::map<std::string, std::vector<Row>> sections;
  bool failed = false;
};

Report& TheReport() {
  static Report report;
  return report;
}

double Now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

int RunningThreads() {
  int running = 0;
  for (const auto& thread : std::filesystem::directory_iterator("/proc/self/task")) {
    std::string status;
    std::getline(std::ifstream(thread.path() / "stat"), status);
    running += status.find(") R ") != std::string::npos;
  }
  return running;
}

bool IsSlower(const Times& a, const Times& b) { return a.peer / a.ours < b.peer / b.ours; }

// A shared machine can change its speed twofold in a moment, so only times of one round are
// compared.
Result Measure(const Comparison& comparison, const Contest& contest) {
  std::vector<Times> rounds;
  const double end = Now() + comparison.min_seconds;
  while (std::ssize(rounds) < comparison.min_rounds || Now() < end) {
    rounds.push_back({FastestSeconds(contest.ours), FastestSeconds(contest.peer),
                      FastestSeconds(contest.floor)});
  }
  std::sort(rounds.begin(), rounds.end(), IsSlower);
  const size_t last = rounds.size() - 1;
  return {comparison.variant, rounds[last / 2], rounds[last / 4], rounds[last - last / 4]};
}

void Record(std::vector<Row>& rows, Row row, Result result) {
  auto found = std::find_if(rows.begin(), rows.end(), [&](const Row& other) {
    return other.work == row.work && other.peer == row.peer;
  });
  if (found == rows.end()) found = rows.insert(rows.end(), std::move(row));
  found->results.push_back(std::move(result));
}

std::string NameOf(const Comparison& comparison) {
  return absl::StrCat(comparison.work, comparison.variant.empty() ? "" : "/", comparison.variant);
}

void Run(const std::string& section, const Comparison& comparison, benchmark::State& state) {
  const absl::StatusOr<Contest> contest = comparison.prepare();
  if (!contest.ok()) {
    TheReport().failed = true;
    state.SkipWithError(contest.status().ToString().c_str());
    return;
  }
  Result result;
  while (state.KeepRunning()) {
    result = Measure(comparison, *contest);
    state.SetIterationTime(result.times.ours * contest->ours.units);
  }
  state.counters["ours_ns"] = result.times.ours * 1e9;
  state.counters["peer_ns"] = result.times.peer * 1e9;
  state.counters["ratio"] = result.times.Of(comparison.ratio);
  std::vector<Row>& rows = TheReport().sections[section];
  Record(rows, {comparison.work, comparison.peer, comparison.unit, comparison.ratio}, result);
  if (!comparison.summary.empty()) {
    result.variant = NameOf(comparison);
    Record(rows,
           {comparison.summary, comparison.peer, comparison.unit, comparison.ratio,
            /*is_summary=*/true},
           result);
  }
}

// Three significant digits, with no exponent.
std::string Number(double value) {
  return absl::StrFormat("%.*f", value < 9.995 ? 2 : value < 99.95 ? 1 : 0, value);
}

std::string Duration(double seconds, const std::string& unit) {
  const char* name = "s";
  for (const char* smaller : {"ms", "µs", "ns"}) {
    if (seconds >= 1) break;
    seconds *= 1000;
    name = smaller;
  }
  return absl::StrCat(Number(seconds), " ", name, unit.empty() ? "" : "/", unit);
}

Times GeometricMean(const std::vector<Result>& results, Times Result::*round) {
  Times mean = {1, 1, 1};
  const double weight = 1.0 / static_cast<double>(results.size());
  for (const Result& result : results) {
    mean.ours *= std::pow((result.*round).ours, weight);
    mean.peer *= std::pow((result.*round).peer, weight);
    mean.floor *= std::pow((result.*round).floor, weight);
  }
  return mean;
}

std::string Format(const Row& row) {
  const Times mean = GeometricMean(row.results, &Result::times);
  const auto [low, high] = std::minmax({GeometricMean(row.results, &Result::slower).Of(row.ratio),
                                        GeometricMean(row.results, &Result::faster).Of(row.ratio)});
  const Result& worst = *std::min_element(
      row.results.begin(), row.results.end(),
      [](const Result& a, const Result& b) { return IsSlower(a.times, b.times); });
  const std::string worst_case =
      row.results.size() == 1
          ? ""
          : absl::StrCat(Number(worst.times.Of(row.ratio)), "× (", worst.variant, ")");
  return absl::StrFormat(
      "| %s | %s | %s | %s | %s× %s | %s to %s | %s | %s |\n", row.work, row.peer,
      Duration(mean.ours, row.unit), Duration(mean.peer, row.unit), Number(mean.Of(row.ratio)),
      row.ratio == Ratio::kSpeed ? "the speed" : "the time", Number(low), Number(high), worst_case,
      mean.floor > 0 ? Duration(mean.floor, row.unit) : "");
}

void PrintTable(const std::string& section, std::vector<Row> rows) {
  std::stable_partition(rows.begin(), rows.end(), [](const Row& row) { return row.is_summary; });
  std::cout << "\n### " << section << "\n\n"
            << "| Work | Peer | Our time | Peer's time | Ratio | Spread | Worst case | memcpy |\n"
            << "|---|---|---|---|---|---|---|---|\n";
  for (const Row& row : rows) std::cout << Format(row);
}

}  // namespace

double FastestSeconds(const Runner& runner) {
  if (!runner.run) return 0;
  // Idle workers spin for a while before they sleep, and would take a core from the other side.
  for (const double end = Now() + kMostSecondsToSettle; RunningThreads() > 1 && Now() < end;) {
  }
  double best = std::numeric_limits<double>::infinity();
  const double start = Now();
  for (double before = start; before - start < kRoundSeconds;) {
    runner.run();
    const double after = Now();
    best = std::min(best, after - before);
    before = after;
  }
  return best / runner.units;
}

bool Add(Comparison comparison, const char* file) {
  const std::string section(
      absl::StripSuffix(std::filesystem::path(file).stem().string(), "_bench"));
  const std::string name = absl::StrCat(section, "/", NameOf(comparison));
  benchmark::RegisterBenchmark(name.c_str(),
                               [section, comparison = std::move(comparison)](
                                   benchmark::State& state) { Run(section, comparison, state); })
      ->Iterations(1)
      ->UseManualTime()
      ->Unit(benchmark::kMicrosecond);
  return true;
}

}  // namespace hingerot::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::ConsoleReporter progress(benchmark::ConsoleReporter::OO_None);
  progress.SetOutputStream(&std::cerr);
  const size_t matched = benchmark::RunSpecifiedBenchmarks(&progress);
  benchmark::Shutdown();
  const hingerot::bench::Report& report = hingerot::bench::TheReport();
  if (!report.sections.empty()) {
    std::cout << "hingerot uses " << hingerot::SimdTarget() << ". OpenCV is version "
              << cv::getVersionString() << ".\n";
  }
  for (const auto& [section, rows] : report.sections) hingerot::bench::PrintTable(section, rows);
  return matched == 0 || report.failed ? 1 : 0;
}
