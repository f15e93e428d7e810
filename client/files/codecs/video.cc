// MP4 and WebM, through ffmpeg. It gets descriptors only, and never sees a name from the user.
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "client/files/codecs/encode.h"
#include "client/files/os/process.h"

namespace hingerot::files {
namespace {

class VideoEncoder final : public Encoder {
 public:
  VideoEncoder(const Target& target, std::string codec, std::string codec_options)
      : Encoder(target), codec_(std::move(codec)), codec_options_(std::move(codec_options)) {}

  absl::Status Add(const Encoding& e) override {
    if (ffmpeg_ == nullptr) HINGEROT_RETURN_IF_ERROR(Start(e));
    if (e.seconds != seconds_)
      to_.notes.Add("video has one rate, so every frame gets the first one's delay", Loss::kTags);
    const int error = WriteAll(pipe_.get(), e.pixels);
    if (error == EPIPE) HINGEROT_RETURN_IF_ERROR(Finish());  // ffmpeg can say why it left.
    return error == 0 ? absl::OkStatus() : SystemError(error, "write to ffmpeg");
  }

  absl::Status Finish() override {
    pipe_.Reset();
    const absl::Status status = ffmpeg_->Wait();
    const bool lacks_codec = absl::StrContains(status.message(), "Unknown encoder") ||
                             absl::StrContains(status.message(), "Unrecognized option");
    if (!lacks_codec) return status;
    return absl::FailedPreconditionError(Cat(status.message(),
                                             "; this format needs an ffmpeg with ", codec_,
                                             ", and .gif, .apng and .webp do not"));
  }

 private:
  absl::Status Start(const Encoding& e) {
    if (!IsInstalled("ffmpeg")) {
      return absl::FailedPreconditionError(
          "video needs ffmpeg, which is not installed; .gif and .apng do not");
    }
    const PictureInfo& info = e.info;
    // Players want chroma at half resolution, and that needs even sides.
    if (info.width % 2 != 0 || info.height % 2 != 0) {
      to_.notes.Add(Cat("video needs even sides, so frames are padded to ",
                        (info.width + 1) / 2 * 2, "x", (info.height + 1) / 2 * 2));
    }
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) return SystemError(errno, "run ffmpeg");
    const Descriptor reader(ends[0]);
    pipe_.Reset(ends[1]);
    seconds_ = e.seconds;
    const bool alpha = info.channels == 4;
    // The colors are named, or each player would guess. They are sRGB's, in BT.709's matrix.
    const std::string command =
        Cat("ffmpeg -nostdin -loglevel error -xerror -f rawvideo -pixel_format ",
            alpha ? "rgba" : "rgb24", " -video_size ", info.width, "x", info.height, " -framerate ",
            seconds_ > 0 ? 1 / seconds_ : 10, " -i pipe:0",
            " -vf pad=ceil(iw/2)*2:ceil(ih/2)*2:color=black@0,scale=out_color_matrix=bt709",
            ",setparams=color_primaries=bt709:color_trc=iec61966-2-1",
            " -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -color_range tv",
            " -pix_fmt ", alpha ? "yuva420p" : "yuv420p", " -c:v ", codec_, " ", codec_options_,
            to_.file.seekable() ? " -y file:/dev/stdout" : " pipe:1");
    HINGEROT_ASSIGN_OR_RETURN(
        ffmpeg_, Process::Start(absl::StrSplit(command, ' '), reader.get(), to_.file.descriptor()));
    return absl::OkStatus();
  }

  const std::string codec_;
  const std::string codec_options_;
  double seconds_ = 0;
  Descriptor pipe_;
  std::unique_ptr<Process> ffmpeg_;
};

}  // namespace

std::unique_ptr<Encoder> MakeMp4Encoder(const Target& target) {
  const char* layout = target.file.seekable() ? "+faststart" : "frag_keyframe+empty_moov";
  return std::make_unique<VideoEncoder>(target, "libx264",
                                        Cat("-f mp4 -crf 18 -preset veryfast -movflags ", layout));
}

std::unique_ptr<Encoder> MakeWebmEncoder(const Target& target) {
  return std::make_unique<VideoEncoder>(target, "libvpx-vp9",
                                        "-f webm -crf 24 -b:v 0 -cpu-used 5 -row-mt 1");
}

}  // namespace hingerot::files
