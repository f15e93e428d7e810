// MP4 and WebM, through ffmpeg. It gets descriptors only, and never sees a name from the user.
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

#include "absl/strings/str_split.h"
#include "client/files/os/process.h"
#include "client/files/sinks/sinks.h"

namespace hingerot::files {
namespace {

class VideoSink final : public FileSink {
 public:
  using FileSink::FileSink;

  absl::Status Start(std::string_view codec_options) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) return SystemError(errno, "run ffmpeg");
    const Descriptor reader(ends[0]);
    pipe_.Reset(ends[1]);
    const bool alpha = info().channels == 4;
    // Players want chroma at half resolution, and that needs even sides.
    const std::string command =
        Cat("ffmpeg -nostdin -loglevel error -xerror -f rawvideo -pixel_format ",
            alpha ? "rgba" : "rgb24", " -video_size ", info().width, "x", info().height,
            " -framerate ", options().fps, " -i pipe:0",
            " -vf pad=ceil(iw/2)*2:ceil(ih/2)*2:color=black@0,scale=out_color_matrix=bt709",
            " -colorspace bt709 -pix_fmt ", alpha ? "yuva420p " : "yuv420p ", codec_options,
            file().seekable() ? " -y file:/dev/stdout" : " pipe:1");
    HINGEROT_ASSIGN_OR_RETURN(
        ffmpeg_, Process::Start(absl::StrSplit(command, ' '), reader.get(), file().descriptor()));
    return absl::OkStatus();
  }

 private:
  absl::Status Add(std::string_view pixels) override {
    const int error = WriteAll(pipe_.get(), pixels);
    if (error == EPIPE) HINGEROT_RETURN_IF_ERROR(End());  // ffmpeg can say why it left.
    return error == 0 ? absl::OkStatus() : About(path(), SystemError(error, "write to ffmpeg"));
  }

  absl::Status End() override {
    pipe_.Reset();
    return About(path(), ffmpeg_->Wait());
  }

  Descriptor pipe_;
  std::unique_ptr<Process> ffmpeg_;
};

SinkOrError OpenVideo(SinkSetup setup, std::string_view codec_options) {
  auto sink = std::make_unique<VideoSink>(std::move(setup));
  HINGEROT_RETURN_IF_ERROR(sink->Start(codec_options));
  return sink;
}

}  // namespace

SinkOrError OpenMp4(SinkSetup setup) {
  const char* layout = setup.file->seekable() ? "+faststart" : "frag_keyframe+empty_moov";
  return OpenVideo(std::move(setup), Cat("-f mp4 -crf 18 -preset veryfast -movflags ", layout));
}

SinkOrError OpenWebm(SinkSetup setup) {
  return OpenVideo(std::move(setup),
                   "-f webm -c:v libvpx-vp9 -crf 24 -b:v 0 -cpu-used 5 -row-mt 1");
}

}  // namespace hingerot::files
