// Options of the command line. Each stores its value through a reference, which must outlive it,
// and leaves the target alone when it is not given.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::cli {

struct Option {
  std::string names;  // "--angle" or "-o,--output"; "IN" for a positional argument.
  std::string value;  // What the help calls the value; empty for a flag.
  std::string help;
  // Called with each value. An error's message says what was expected.
  std::function<absl::Status(const std::string&)> store;
  bool required = false;
  bool repeated = false;
  std::string variable = {};  // The environment variable that stands in for it, if any.
};

// The error of a `store` that got `text`.
absl::Status Expected(const std::string& what, const std::string& text);

Option Required(Option option);

Option Flag(std::string names, std::string help, bool& target);

// Any text but the empty one, so an empty target means that the option was not given.
Option Text(std::string names, std::string value, std::string help, std::string& target);

// The text goes to the server as typed, and the server parses it. Empty if not given.
Option AngleText(std::string names, std::string help, std::string& target);

// A whole number from `least` to the greatest that the target holds.
Option Whole(std::string names, std::string value, std::string help, uint32_t least,
             uint32_t& target);
Option Whole(std::string names, std::string value, std::string help, uint64_t least,
             uint64_t& target);

Option Real(std::string names, std::string value, std::string help, double least, double most,
            double& target);

// COLUMN,ROW.
Option CenterOption(std::string names, std::string help, std::optional<v1::Center>& target);

// WxH.
Option SizeOption(std::string names, std::string help, std::optional<v1::Size>& target);

// One of `words`, in any case. `store` gets its index.
Option OneOf(std::string names, std::string help, std::vector<std::string> words,
             std::function<void(size_t)> store);

template <typename T>
Option Choice(std::string names, std::string help, std::vector<std::pair<std::string, T>> choices,
              T& target) {
  std::vector<std::string> words;
  words.reserve(choices.size());
  for (const auto& choice : choices) words.push_back(choice.first);
  return OneOf(std::move(names), std::move(help), std::move(words),
               [choices, &target](size_t i) { target = choices[i].second; });
}

// Options that several commands share.
Option RadiusOption(uint32_t& target);
Option LatticeOption(v1::Lattice& target);
Option CompressOption(bool& target);

// The ends of a range, for any request or schedule with `from_angle` and `to_angle`.
struct RangeOptions {
  std::string from;
  std::string to;

  Option FromOption();
  Option ToOption();

  template <typename Message>
  void ApplyTo(Message& message) const {
    if (!from.empty()) message.mutable_from_angle()->set_text(from);
    if (!to.empty()) message.mutable_to_angle()->set_text(to);
  }
};

}  // namespace hingerot::cli
