// Times our code beside a peer's, and ends with one Markdown table of the ratios.
//
// To add a comparison, list a new .cc file in CMakeLists.txt and write in it:
//
//   const bool kAdded = Add({
//       .work = "sort, 1000 keys",
//       .peer = "std::sort",
//       .unit = "key",
//       .goal = Goal::Faster(2),
//       .prepare = []() -> absl::StatusOr<Contest> {
//         auto keys = std::make_shared<Keys>(1000);
//         return Contest{.ours = {[keys] { OurSort(*keys); }, 1000},
//                        .peer = {[keys] { StdSort(*keys); }, 1000}};
//       },
//   });
//
// The two sides take turns, each timed by its fastest run on the wall clock, and the pair of turns
// with the median ratio is reported. The table goes to standard output and progress to standard
// error. --benchmark_filter=REGEX picks comparisons by "work/variant", and --benchmark_list_tests
// names them.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "absl/status/statusor.h"

namespace hingerot::bench {

// What a ratio means, and what it should reach. A limit of 0 sets no goal.
struct Goal {
  // The ratio is the peer's time over ours, and should be at least `limit`.
  static Goal Faster(double limit = 0) { return {true, limit}; }
  // The ratio is our time over the peer's, and should be at most `limit`.
  static Goal TimeAtMost(double limit = 0) { return {false, limit}; }

  bool is_speed = true;
  double limit = 0;
};

// One side of a comparison. A run should take at least some microseconds.
struct Runner {
  std::function<void()> run;
  double units = 1;  // How many units of work a run does. Times are compared per unit.
};

struct Contest {
  Runner ours;
  Runner peer;
};

// A further row of the table, over all the comparisons that name it. Its goal is for their
// geometric mean.
struct Summary {
  std::string work;
  Goal goal;
};

struct Comparison {
  // Comparisons with the same work and peer share a row, which shows their geometric mean and the
  // worst of them. `variant` tells them apart.
  std::string work;
  std::string variant = {};
  std::string peer;
  std::string unit = {};  // Such as "pixel". Empty for a whole run.
  Goal goal = {};         // For each variant.
  std::optional<Summary> summary = {};

  // The sides take at least this many turns each, and go on for at least this long in all.
  int min_turns = 3;
  double min_seconds = 0.5;

  // Not timed, and called only if the comparison is picked. What the runners capture is freed
  // before the next comparison. An error is reported, and makes the program fail.
  std::function<absl::StatusOr<Contest>()> prepare;
};

// Returns true, so that it can initialize a constant.
bool Add(Comparison comparison);

}  // namespace hingerot::bench
