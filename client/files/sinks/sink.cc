#include "client/files/sinks/sink.h"

#include "client/files/base/pipeline.h"
#include "client/files/os/name_pattern.h"
#include "client/files/sinks/file_sink.h"

namespace hingerot::files {
namespace {

constexpr double kMinFps = 0.01;
constexpr double kMaxFps = 1000;

// Files are encoded side by side, each on one thread.
class NumberedSink final : public Sink {
 public:
  NumberedSink(NamePattern pattern, const Format& format, const SinkOptions& options)
      : pattern_(std::move(pattern)),
        format_(format),
        options_(options),
        pipeline_(options.write.threads, [this](const Notes& notes) {
          notes_.Add(notes);
          return absl::OkStatus();
        }) {
    options_.write.threads = 1;
  }

  absl::Status Describe(const PictureInfo& info) override {
    info_ = std::make_shared<const PictureInfo>(info);
    FileSink trial(pattern_.Name(pages_), format_, {options_.write});
    HINGEROT_RETURN_IF_ERROR(trial.Describe(info));
    notes_.Add(trial.notes());
    return absl::OkStatus();
  }

  absl::Status Write(std::string_view pixels, std::optional<double> seconds) override {
    const std::string path = pattern_.Name(pages_++);
    if (seconds) notes_.Add("separate files have no delays, so they are dropped", Loss::kTags);
    if (options_.approve) HINGEROT_RETURN_IF_ERROR(options_.approve(path, notes_));
    return pipeline_.Add(
        [this, path, info = info_, page = std::string(pixels)]() -> absl::StatusOr<Notes> {
          FileSink file(path, format_, {options_.write});
          HINGEROT_RETURN_IF_ERROR(file.Describe(*info));
          HINGEROT_RETURN_IF_ERROR(file.Write(page));
          HINGEROT_RETURN_IF_ERROR(file.Finish());
          return file.notes();
        });
  }

  absl::Status Finish() override { return pipeline_.Finish(); }
  const Notes& notes() const override { return notes_; }

 private:
  const NamePattern pattern_;
  const Format& format_;
  SinkOptions options_;
  std::shared_ptr<const PictureInfo> info_;
  Notes notes_;
  uint64_t pages_ = 0;
  Pipeline<Notes> pipeline_;
};

absl::StatusOr<double> EncodedBytes(const Format& format, const PictureInfo& info,
                                    std::string_view pixels, const WriteOptions& options) {
  // A guess on the low side, since a video also predicts each frame from its neighbors.
  constexpr double kVideoShareOfJpeg = 0.1;
  const bool is_video = format.paging == Paging::kVideo;
  FileSink sink("/dev/null", is_video ? *FindFormat("jpg") : format, {options});
  HINGEROT_RETURN_IF_ERROR(sink.Describe(info));
  HINGEROT_RETURN_IF_ERROR(sink.Write(pixels));
  HINGEROT_RETURN_IF_ERROR(sink.Finish());
  return static_cast<double>(sink.bytes_written()) * (is_video ? kVideoShareOfJpeg : 1);
}

}  // namespace

absl::StatusOr<Destination> FindDestination(const std::string& path, const SinkOptions& options) {
  Destination destination;
  HINGEROT_ASSIGN_OR_RETURN(destination.format, ChooseFormat(path, options.write));
  const Format& format = *destination.format;
  if (options.series) {
    const double fps = options.series->fps;
    if (!(fps >= kMinFps && fps <= kMaxFps))
      return Invalid("frames a second run from ", kMinFps, " to ", kMaxFps, ", not ", fps);
    HINGEROT_ASSIGN_OR_RETURN(const NamePattern pattern,
                              NamePattern::Parse(options.takes_number ? path : ""));
    destination.numbered = pattern.numbered();
  }
  const bool one_picture = !options.series || destination.numbered;
  if (one_picture && format.paging == Paging::kVideo) {
    return About(
        path, Invalid(format.name(),
                      " is for video, and cannot hold a single picture; use .png, .tif or .jpg"));
  }
  if (!one_picture && format.paging == Paging::kNone) {
    return About(
        path,
        Invalid(
            "this format takes a file for each frame; put a number in the name, as in frame_%04d.",
            format.extensions[0]));
  }
  return destination;
}

absl::StatusOr<std::unique_ptr<Sink>> OpenSink(const std::string& path,
                                               const SinkOptions& options) {
  HINGEROT_ASSIGN_OR_RETURN(const Destination destination, FindDestination(path, options));
  if (!destination.numbered) return std::make_unique<FileSink>(path, *destination.format, options);
  HINGEROT_ASSIGN_OR_RETURN(NamePattern pattern, NamePattern::Parse(path));
  return std::make_unique<NumberedSink>(std::move(pattern), *destination.format, options);
}

absl::Status CheckRoomForFrames(const std::string& path, const PictureInfo& info, uint64_t frames,
                                std::string_view sample, const WriteOptions& options) {
  HINGEROT_ASSIGN_OR_RETURN(const Destination destination,
                            FindDestination(path, {options, Series()}));
  HINGEROT_ASSIGN_OR_RETURN(const NamePattern pattern, NamePattern::Parse(path));
  FileSink trial(path, *destination.format, {options});
  HINGEROT_RETURN_IF_ERROR(trial.Describe(info));
  const auto check = [&](double frame_bytes) {
    return CheckFreeSpace(pattern.Name(0), frame_bytes * static_cast<double>(frames),
                          destination.numbered ? frames : 1);
  };
  absl::Status uncompressed = check(static_cast<double>(trial.stored().bytes()));
  if (uncompressed.ok() || sample.empty()) return uncompressed;
  HINGEROT_ASSIGN_OR_RETURN(const double frame_bytes,
                            EncodedBytes(*destination.format, info, sample, options));
  return check(frame_bytes);
}

}  // namespace hingerot::files
