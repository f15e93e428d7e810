#include "client/cli/command_line.h"

#include <CLI/CLI.hpp>
#include <map>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/escape.h"
#include "client/cli/text/nearest.h"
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
  if (spec.connects) {
    for (const Option& option : session.Options()) AddOption(*added, option, "Connection");
  }
  added->footer(absl::StrCat(takes_angle ? kAngleHelp : "", takes_angle ? "\n" : "",
                             "Examples:\n  ", absl::StrJoin(spec.examples, "\n  ")));
  return added;
}

// Among the commands of `app`, or else its options.
std::string Suggestion(const CLI::App& app, const std::string& typed) {
  std::vector<std::string> words;
  for (const CLI::App* command : app.get_subcommands({})) words.push_back(command->get_name());
  for (const CLI::Option* option : app.get_options()) {
    for (const std::string& name : option->get_lnames()) words.push_back("--" + name);
  }
  const std::string nearest = NearestWord(typed.substr(0, typed.find('=')), words);
  return nearest.empty() ? "" : "; did you mean " + nearest + "?";
}

// The parser checks for missing options before unknown ones, which hides a misspelling.
absl::Status Explain(const CLI::App& app, const CLI::ParseError& error) {
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  const std::string help =
      absl::StrCat(" (see hingerot ", chosen.empty() ? "" : chosen[0]->get_name() + " ", "--help)");
  for (const std::string& extra : app.remaining(/*recurse=*/true)) {
    if (extra == "--") continue;
    const bool is_option = extra.size() > 1 && extra[0] == '-';
    if (chosen.empty() && !is_option) {
      return UsageError("unknown command " + Quote(extra) + Suggestion(app, extra) + help);
    }
    if (is_option && !app.remaining().empty()) {
      return UsageError(Quote(extra) + " is not an option here: options follow the command" + help);
    }
    if (!is_option) return UsageError("unexpected argument " + Quote(extra) + help);
    const CLI::App& command = chosen.empty() ? app : *chosen[0];
    return UsageError("unknown option " + Quote(extra) + Suggestion(command, extra) + help);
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
  support::KeepFooters(*app.get_formatter());
  std::map<const CLI::App*, Command*> named;
  for (const auto& command : commands) named[AddCommand(app, *command, session)] = command.get();
  app.require_subcommand(1);
  app.footer(
      "Examples:\n"
      "  hingerot rotate photo.png -o turned.png --angle 30\n"
      "  hingerot sweep sprite.png -o spin.gif --frames 36\n"
      "  hingerot rotate --help");
  std::vector<const char*> words(argv, argv + argc);
  if (argc > 1 && words[1] == std::string("help")) {
    if (argc > 2 && words[2][0] != '-' &&
        app.get_subcommands([&](const CLI::App* command) { return command->check_name(words[2]); })
            .empty()) {
      return UsageError("unknown command " + Quote(words[2]) + Suggestion(app, words[2]));
    }
    words.erase(words.begin() + 1);
    words.push_back("--help");
  }
  try {
    app.parse(argc, words.data());
  } catch (const CLI::Success& request) {
    app.exit(request);
    return nullptr;
  } catch (const CLI::ParseError& error) {
    return Explain(app, error);
  }
  return named.at(app.get_subcommands().front());
}

}  // namespace hingerot::cli
