#include "client/cli/command_line.h"

#include <CLI/CLI.hpp>
#include <map>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/escape.h"
#include "core/support/checked_option.h"
#include "hingerot/core/version.h"

namespace hingerot::cli {
namespace {

constexpr char kAngleHelp[] =
    "Angles are exact, and positive ones turn counter-clockwise:\n"
    "  30  -22.5  360/7       degrees\n"
    "  pyth:3,4,5             cosine 3/5 and sine 4/5\n"
    "  hinge:9,-4,7           a hinge; add - or + for just before or after it\n"
    "  corner:1,3,1           a hinge about a corner between pixels\n";

void AddOption(CLI::App& app, const Option& option, const std::string& group) {
  CLI::Option* const added =
      support::AddCheckedOption(app, option.names, option.help, option.variable, option.store);
  if (option.value.empty() && option.names[0] == '-') {
    added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)->expected(0);
  }
  if (option.repeated) added->expected(1, -1)->allow_extra_args();
  added->required(option.required)->group(group);
  added->option_text(option.required && !option.value.empty() ? option.value + " (required)"
                     : option.value.empty()                   ? " "
                                                              : option.value);
  if (!option.variable.empty()) added->description(option.help + "\n$" + option.variable);
}

CLI::App* AddCommand(CLI::App& app, Command& command, Session& session) {
  const CommandSpec spec = command.Describe();
  CLI::App* const added = app.add_subcommand(spec.name, spec.summary)->group("Commands");
  bool takes_angle = false;
  for (const Option& option : spec.options) {
    AddOption(*added, option, "Options");
    takes_angle |= option.value == "A";
  }
  for (const Option& option : session.Options()) AddOption(*added, option, "Connection");
  added->footer(absl::StrCat(takes_angle ? kAngleHelp : "", takes_angle ? "\n" : "",
                             "Examples:\n  ", absl::StrJoin(spec.examples, "\n  ")));
  return added;
}

// The parser checks for missing options before unknown ones, which hides a misspelling.
absl::Status Explain(const CLI::App& app, const CLI::ParseError& error) {
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  const std::string help =
      absl::StrCat(" (see hingerot ", chosen.empty() ? "" : chosen[0]->get_name() + " ", "--help)");
  for (const std::string& extra : app.remaining(/*recurse=*/true)) {
    if (extra == "--") continue;
    const bool is_option = extra.size() > 1 && extra[0] == '-';
    if (chosen.empty() && !is_option) return UsageError("unknown command " + Quote(extra) + help);
    if (is_option && !app.remaining().empty()) {
      return UsageError(Quote(extra) + " is not an option here: options follow the command" + help);
    }
    return UsageError((is_option ? "unknown option " : "unexpected argument ") + Quote(extra) +
                      help);
  }
  if (chosen.empty()) return UsageError("a command is required" + help);
  const std::string message = error.what();
  if (dynamic_cast<const CLI::ValidationError*>(&error) != nullptr) return UsageError(message);
  if (dynamic_cast<const CLI::ArgumentMismatch*>(&error) == nullptr) {
    return UsageError(message + help);
  }
  return UsageError(message.substr(0, message.find(':')) + " takes exactly one value" + help);
}

}  // namespace

absl::StatusOr<Command*> ParseCommandLine(int argc, const char* const* argv,
                                          const std::vector<std::unique_ptr<Command>>& commands,
                                          Session& session) {
  CLI::App app("Exact discrete image rotation: pixels are moved, never computed with.", "hingerot");
  app.set_version_flag("--version", "hingerot " + std::string(Version()));
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.get_formatter()->column_width(30);
  std::map<const CLI::App*, Command*> named;
  for (const auto& command : commands) named[AddCommand(app, *command, session)] = command.get();
  app.require_subcommand(1);
  app.footer(
      "Examples:\n"
      "  hingerot rotate photo.png -o turned.png --angle 30\n"
      "  hingerot sweep sprite.png -o spin.gif --frames 36\n"
      "  hingerot rotate --help");
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return nullptr;
  } catch (const CLI::ParseError& error) {
    return Explain(app, error);
  }
  return named.at(app.get_subcommands().front());
}

}  // namespace hingerot::cli
