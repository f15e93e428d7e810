// A command of the hingerot program. To add one: derive from Command in a file of its own,
// declare its factory below, and list it in main.cc and CMakeLists.txt. locate.cc is a short
// example. Only command_line.cc knows the argument parser, and it adds the connection options.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/options/option.h"
#include "client/cli/service/session.h"

namespace hingerot::cli {

struct CommandSpec {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  std::vector<std::string> examples;  // Whole command lines.
  bool connects = true;               // Whether it takes the connection options.
};

class Command {
 public:
  virtual ~Command() = default;

  // The options store their values in the command itself.
  virtual CommandSpec Describe() = 0;

  // The program prints a failure as one line, and exits with 2 for a UsageError and otherwise 1.
  virtual absl::Status Run(Session& session) = 0;
};

std::unique_ptr<Command> MakeRotateCommand();
std::unique_ptr<Command> MakeSweepCommand();
std::unique_ptr<Command> MakeHingesCommand();
std::unique_ptr<Command> MakeMapCommand();
std::unique_ptr<Command> MakeLocateCommand();
std::unique_ptr<Command> MakeAlignCommand();
std::unique_ptr<Command> MakeViewCommand();
std::unique_ptr<Command> MakeInfoCommand();
std::unique_ptr<Command> MakeHealthCommand();

}  // namespace hingerot::cli
