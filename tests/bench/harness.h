// Times our code beside a peer's, and prints the ratios as one Markdown table for each section.
//
// To add a comparison, write this in a file called SECTION_bench.cc:
//
//   const bool kAdded = Add({
//       .work = "sort, 1000 keys",
//       .peer = "std::sort",
//       .unit = "key",
//       .prepare = []() -> absl::StatusOr<Contest> {
//         auto keys = std::make_shared<Keys>(1000);
//         return Contest{.ours = {[keys] { OurSort(*keys); }, 1000},
//                        .peer = {[keys] { StdSort(*keys); }, 1000}};
//       },
//   });
//
// In each round the two sides take turns, each timed by its fastest run on the wall clock. The
// round with the median ratio is reported, and the quartiles of the rounds are the spread. Tables
// go to standard output and progress to standard error. --benchmark_filter=REGEX picks comparisons
// by "section/work/variant", and --benchmark_list_tests names them.
#pragma once

#include <functional>
#include <string>

#include "absl/status/statusor.h"

namespace hingerot::bench {

// What a ratio means.
enum class Ratio {
  kSpeed,  // The peer's time over ours.
  kTime,   // Our time over the peer's.
};

// One side of a comparison. A run should take at least some microseconds.
struct Runner {
  std::function<void()> run;
  double units = 1;  // How many units of work a run does. Times are compared per unit.
};

// The least time for a unit, in runs of a few milliseconds in all. 0 if there is nothing to run.
double FastestSeconds(const Runner& runner);

struct Contest {
  Runner ours;
  Runner peer;
  Runner floor = {};  // Optional: a memcpy of as many bytes, which neither side can beat.
};

struct Comparison {
  // Comparisons with the same work and peer share a row, which shows their geometric mean and the
  // worst of them. `variant` tells them apart.
  std::string work;
  std::string variant = {};
  std::string peer;
  std::string unit = {};  // Such as "pixel". Empty for a whole run.
  Ratio ratio = Ratio::kSpeed;
  // Names a further row, at the top of the table, over all the comparisons that give this name.
  std::string summary = {};

  // There are at least this many rounds, and they go on for at least this long in all.
  int min_rounds = 3;
  double min_seconds = 0.5;

  // Not timed, and called only if the comparison is picked. What the runners capture is freed
  // before the next comparison. An error is reported, and makes the program fail.
  std::function<absl::StatusOr<Contest>()> prepare;
};

// Returns true, so that it can initialize a constant.
bool Add(Comparison comparison, const char* file = __builtin_FILE());

}  // namespace hingerot::bench
