// Drives hingerot_files from the Python tests, which hold the independent codecs.
// Usage: files_convert_tool IN OUT [FRAMES FPS]
// Frame n is the picture with its first n rows moved to the bottom. Notes go to standard error.
#include <csignal>
#include <cstdio>
#include <string>
#include <vector>

#include "client/files/read.h"
#include "client/files/sinks/frame_sink.h"
#include "client/files/write.h"
#include "hingerot/core/status_macros.h"
#include "tests/support/netpbm_leaks.h"

namespace hingerot::files {
namespace {

absl::Status Run(const std::vector<std::string>& words, Notes& notes) {
  HINGEROT_ASSIGN_OR_RETURN(Picture picture, ReadPicture(words[0], notes));
  SinkOptions options;
  options.write.threads = 2;
  const bool sweep = words.size() == 4;
  if (sweep) options.fps = std::stod(words[3]);
  HINGEROT_ASSIGN_OR_RETURN(const Notes losses,
                            sweep ? CheckFrameSink(words[1], picture.info, options)
                                  : CheckWritable(words[1], picture.info));
  notes.insert(notes.end(), losses.begin(), losses.end());
  if (!sweep) return WritePicture(words[1], picture.info, picture.pixels, options.write);

  HINGEROT_ASSIGN_OR_RETURN(const auto sink, OpenFrameSink(words[1], picture.info, options));
  std::string& pixels = picture.pixels;
  for (int frames = std::stoi(words[2]); frames > 0; --frames) {
    HINGEROT_RETURN_IF_ERROR(sink->Write(pixels));
    pixels = pixels.substr(picture.info.row_bytes()) + pixels.substr(0, picture.info.row_bytes());
  }
  return sink->Finish();
}

}  // namespace
}  // namespace hingerot::files

int main(int argc, char** argv) {
  if (argc != 3 && argc != 5) return 2;
  std::signal(SIGPIPE, SIG_IGN);
  hingerot::files::Notes notes;
  const absl::Status status = hingerot::files::Run({argv + 1, argv + argc}, notes);
  if (!status.ok()) notes = {std::string(status.message())};
  for (const std::string& note : notes) std::fprintf(stderr, "%s\n", note.c_str());
  return status.ok() ? 0 : 1;
}
