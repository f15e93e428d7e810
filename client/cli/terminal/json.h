// JSON for standard output. Values are plain text here, because the numbers of a Pythagorean
// angle can be longer than any number type of a JSON library.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::cli::json {

// Keys, and values that are already JSON. absl::StrCat makes JSON of an integer.
using Members = std::vector<std::pair<std::string, std::string>>;

std::string Object(const Members& members);
std::string Array(const std::vector<std::string>& values);
std::string String(std::string_view text);
std::string Bool(bool value);
// The shortest text that reads back as `value`; null if it is not finite.
std::string Number(double value);

// "pixel" or "corner".
std::string Lattice(v1::Lattice lattice);
// [p,q,k].
std::string Triple(const v1::Hinge& hinge);
// lower, upper, pythagorean, on_hinge, includes_lower, includes_upper and degrees.
Members Interval(const v1::Interval& interval);

// Writes an object to standard output, on one line.
absl::Status Print(const Members& members);

}  // namespace hingerot::cli::json
