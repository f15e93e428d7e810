// What both programs need of CLI11, made the same in all its releases.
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

// Has the help show footers as they are written. Newer releases of CLI11 would reflow them.
template <class Formatter>
void KeepFooters(Formatter& formatter) {
  if constexpr (requires { formatter.enable_footer_formatting(false); }) {
    formatter.enable_footer_formatting(false);
  }
}

}  // namespace hingerot::support
