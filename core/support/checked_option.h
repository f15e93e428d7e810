// Options of CLI11 that refuse a bad value wherever it comes from. Both programs declare theirs
// here.
#pragma once

#include <CLI/CLI.hpp>
#include <cstdlib>
#include <functional>
#include <string>

#include "absl/status/status.h"

namespace hingerot::support {

// `store` gets each value, from the command line or else from `variable`, which may be empty. Its
// error makes App::parse throw a ValidationError that names the option, and the variable if the
// value is the variable's.
//
// Attach no validator to the result (check, transform, each): CLI11 2.4 and later silently ignore
// a variable that one refuses.
inline CLI::Option* AddCheckedOption(CLI::App& app, const std::string& names,
                                     const std::string& help, const std::string& variable,
                                     std::function<absl::Status(const std::string&)> store) {
  const CLI::callback_t store_all = [name = names.substr(names.find(',') + 1), variable,
                                     store = std::move(store)](const CLI::results_t& values) {
    for (const std::string& value : values) {
      const absl::Status status = store(value);
      if (status.ok()) continue;
      const char* const set = std::getenv(variable.c_str());
      throw CLI::ValidationError(
          set != nullptr && value == set ? name + " (" + variable + ")" : name,
          std::string(status.message()));
    }
    return true;
  };
  return app.add_option(names, store_all, help)->envname(variable);
}

}  // namespace hingerot::support
