// Drives hingerot_files from the Python tests, which hold the independent codecs.
// Usage: files_convert_tool IN OUT [FRAMES FPS]
// Frame n is the picture with its first n rows moved to the bottom. Notes go to standard error.
#include <csignal>
#include <cstdio>
#include <string>
#include <vector>

#include "client/files/read.h"
#include "client/files/sinks/sink.h"
#include "hingerot/core/status_macros.h"
#include "tests/support/netpbm_leaks.h"

namespace hingerot::files {
namespace {

absl::Status Run(const std::vector<std::string>& words, Notes& notes) {
  HINGEROT_ASSIGN_OR_RETURN(Picture picture, ReadPicture(words[0], notes));
  SinkOptions options;
  options.write.threads = 2;
  const bool sweep = words.size() == 4;
  if (sweep) options.series = {.fps = std::stod(words[3]), .same_colors = true};
  HINGEROT_ASSIGN_OR_RETURN(const auto sink, OpenSink(words[1], options));
  HINGEROT_RETURN_IF_ERROR(sink->Describe(picture.info));
  std::string& pixels = picture.pixels;
  for (int frames = sweep ? std::stoi(words[2]) : 1; frames > 0; --frames) {
    HINGEROT_RETURN_IF_ERROR(sink->Write(pixels));
    pixels = pixels.substr(picture.info.row_bytes()) + pixels.substr(0, picture.info.row_bytes());
  }
  HINGEROT_RETURN_IF_ERROR(sink->Finish());
  notes.Add(sink->notes());
  return absl::OkStatus();
}

}  // namespace
}  // namespace hingerot::files

int main(int argc, char** argv) {
  if (argc != 3 && argc != 5) return 2;
  std::signal(SIGPIPE, SIG_IGN);
  hingerot::files::Notes notes;
  const absl::Status status = hingerot::files::Run({argv + 1, argv + argc}, notes);
  if (!status.ok()) (notes = {}).Add(std::string(status.message()));
  for (const auto& note : notes) std::fprintf(stderr, "%s\n", note.text.c_str());
  return status.ok() ? 0 : 1;
}
