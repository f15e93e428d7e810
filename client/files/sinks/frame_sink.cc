#include "client/files/sinks/frame_sink.h"

#include "client/files/os/process.h"
#include "client/files/sinks/sinks.h"

namespace hingerot::files {
namespace {

constexpr double kMinFps = 0.01;
constexpr double kMaxFps = 1000;

// A file that holds many frames.
struct Container {
  std::string_view extension;
  std::string_view frame_format;  // The single picture whose size and abilities its frames share.
  SinkOrError (*open)(SinkSetup);
  std::optional<Abilities> video = std::nullopt;  // A video has abilities of its own.
};

constexpr std::string_view kLossy = "is lossy, so the values change; .apng keeps them";

constexpr Container kContainers[] = {
    {"raw", "raw", OpenRaw},
    {"npy", "npy", OpenNpyStack},
    {"gif", "gif", OpenGif},
    {"png", "png", OpenApng},
    {"apng", "png", OpenApng},
    {"mp4", "jpg", OpenMp4, Abilities{"MP4", kHoldsRgb, 16384, kLossy}},
    {"webm", "jpg", OpenWebm, Abilities{"WebM", kHoldsRgb | kHoldsAlpha, 16384, kLossy}},
};

// What a path asks for.
struct Destination {
  NamePattern pattern;
  const Format* format = nullptr;
  const Container* container = nullptr;  // Null for numbered files.

  bool is_video() const { return container != nullptr && container->video.has_value(); }
};

absl::StatusOr<Destination> Resolve(const std::string& path, const SinkOptions& options) {
  HINGEROT_RETURN_IF_ERROR(CheckOptions(path, options.write));
  if (!(options.fps >= kMinFps && options.fps <= kMaxFps)) {
    return Invalid("frames a second run from ", kMinFps, " to ", kMaxFps, ", not ", options.fps);
  }
  HINGEROT_ASSIGN_OR_RETURN(const NamePattern pattern, NamePattern::Parse(path));
  const std::string extension = ChosenExtension(path, options.write);
  if (pattern.numbered()) {
    HINGEROT_RETURN_IF_ERROR(CheckPictureFormat(path, options.write));
    return Destination{pattern, FindFormat(extension)};
  }
  for (const Container& container : kContainers) {
    if (container.extension == extension) {
      return Destination{pattern, FindFormat(container.frame_format), &container};
    }
  }
  if (FindFormat(extension) != nullptr) {
    return About(path, Invalid("this format takes a file for each frame; put a number in the name, "
                               "as in frame_%04d.",
                               extension));
  }
  return UnknownFormat(path, options.write, "frame_%04d.png, .npy, .gif, .apng, .mp4, .webm or -");
}

absl::StatusOr<Conversion> Plan(const std::string& path, const Destination& destination,
                                const PictureInfo& info) {
  if (destination.is_video() && !IsInstalled("ffmpeg")) {
    return About(path, absl::FailedPreconditionError(
                           "video needs ffmpeg, which is not installed; .gif and .apng do not"));
  }
  auto conversion = Conversion::For(
      info, destination.is_video() ? *destination.container->video : destination.format->abilities);
  if (!conversion.ok()) return About(path, conversion.status());
  return conversion;
}

absl::StatusOr<double> EncodedBytes(const Format& format, const PictureInfo& info,
                                    std::string_view pixels, const WriteOptions& options) {
  HINGEROT_ASSIGN_OR_RETURN(const Conversion conversion, Conversion::For(info, format.abilities));
  double size = 0;
  HINGEROT_RETURN_IF_ERROR(format.Encode(conversion, pixels, options, [&](std::string_view bytes) {
    size += static_cast<double>(bytes.size());
    return absl::OkStatus();
  }));
  return size;
}

}  // namespace

absl::Status CheckSinkFormat(const std::string& path, const SinkOptions& options) {
  return Resolve(path, options).status();
}

absl::StatusOr<Notes> CheckFrameSink(const std::string& path, const PictureInfo& info,
                                     const SinkOptions& options) {
  HINGEROT_ASSIGN_OR_RETURN(const Destination destination, Resolve(path, options));
  HINGEROT_ASSIGN_OR_RETURN(const Conversion conversion, Plan(path, destination, info));
  Notes notes = conversion.notes();
  if (destination.is_video() && (info.width % 2 != 0 || info.height % 2 != 0)) {
    notes.push_back(Cat("video needs even sides, so frames are padded to ",
                        (info.width + 1) / 2 * 2, "x", (info.height + 1) / 2 * 2));
  }
  if (destination.container != nullptr && destination.container->extension == "gif" &&
      options.fps > kMaxGifFps) {
    notes.push_back(Cat("GIF plays at most ", kMaxGifFps, " frames a second, so it is slowed"));
  }
  return notes;
}

absl::Status CheckRoomForFrames(const std::string& path, const PictureInfo& info, uint64_t frames,
                                std::string_view sample, const SinkOptions& options) {
  HINGEROT_ASSIGN_OR_RETURN(const Destination destination, Resolve(path, options));
  HINGEROT_ASSIGN_OR_RETURN(const Conversion conversion, Plan(path, destination, info));
  const auto check = [&](double frame_bytes) {
    return CheckFreeSpace(destination.pattern.Name(0), frame_bytes * static_cast<double>(frames),
                          destination.pattern.numbered() ? frames : 1);
  };
  absl::Status uncompressed = check(static_cast<double>(conversion.to().bytes()));
  if (uncompressed.ok() || sample.empty()) return uncompressed;
  HINGEROT_ASSIGN_OR_RETURN(const double frame_bytes,
                            EncodedBytes(*destination.format, info, sample, options.write));
  // A guess on the low side, since a video also predicts each frame from its neighbors.
  constexpr double kVideoShareOfJpeg = 0.1;
  return check(destination.is_video() ? frame_bytes * kVideoShareOfJpeg : frame_bytes);
}

absl::StatusOr<std::unique_ptr<FrameSink>> OpenFrameSink(const std::string& path,
                                                         const PictureInfo& info,
                                                         const SinkOptions& options) {
  HINGEROT_ASSIGN_OR_RETURN(const Destination destination, Resolve(path, options));
  HINGEROT_ASSIGN_OR_RETURN(Conversion conversion, Plan(path, destination, info));
  if (destination.container == nullptr) {
    return OpenNumbered(destination.pattern, *destination.format, std::move(conversion),
                        options.write);
  }
  HINGEROT_ASSIGN_OR_RETURN(auto file, OutputFile::Create(path));
  return destination.container->open({path, std::move(file), std::move(conversion), options});
}

}  // namespace hingerot::files
