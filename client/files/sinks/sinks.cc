#include "client/files/sinks/sinks.h"

#include <cmath>
#include <variant>

#include "client/files/base/pipeline.h"

namespace hingerot::files {
namespace {

// Frames are encoded side by side, each on one thread.
WriteOptions OnOneThread(WriteOptions options) {
  options.threads = 1;
  return options;
}

class NumberedSink final : public FrameSink {
 public:
  NumberedSink(NamePattern pattern, const Format& format, Conversion conversion,
               const WriteOptions& options)
      : pattern_(std::move(pattern)),
        format_(format),
        conversion_(std::move(conversion)),
        options_(OnOneThread(options)),
        pipeline_(options.threads, [](std::monostate) { return absl::OkStatus(); }) {}

  absl::Status Write(std::string_view pixels) override {
    return pipeline_.Add([this, path = pattern_.Name(frames_++),
                          frame = std::string(pixels)]() -> absl::StatusOr<std::monostate> {
      HINGEROT_RETURN_IF_ERROR(format_.Save(path, conversion_, frame, options_));
      return std::monostate();
    });
  }

  absl::Status Finish() override { return pipeline_.Finish(); }

 private:
  NamePattern pattern_;
  const Format& format_;
  Conversion conversion_;
  WriteOptions options_;
  uint64_t frames_ = 0;
  Pipeline<std::monostate> pipeline_;
};

class RawSink final : public FileSink {
 public:
  using FileSink::FileSink;

 private:
  absl::Status Add(std::string_view pixels) override { return file().Write(pixels); }
};

class NpyStackSink final : public FileSink {
 public:
  using FileSink::FileSink;

 private:
  absl::Status Add(std::string_view pixels) override {
    if (frames() == 0) {
      HINGEROT_ASSIGN_OR_RETURN(const uint64_t expected, ExpectedFrames());
      HINGEROT_RETURN_IF_ERROR(file().Write(NpyHeader(info(), expected)));
    }
    return file().Write(pixels);
  }

  absl::Status End() override { return CorrectHeader(0, NpyHeader(info(), frames())); }
};

class GifSink final : public FileSink {
 public:
  using FileSink::FileSink;

 private:
  absl::Status Add(std::string_view pixels) override { return writer_.Add(pixels); }
  absl::Status End() override { return writer_.Finish(); }

  GifWriter writer_{info(), options().fps,
                    [this](std::string_view bytes) { return file().Write(bytes); }};
};

class ApngSink final : public FileSink {
 public:
  using FileSink::FileSink;

 private:
  using Pieces = std::vector<std::string>;

  static std::string AnimationControl(uint64_t frames) {
    std::string data;
    AppendBigEndian(data, frames);
    AppendBigEndian(data, 0);  // Loop forever.
    return PngChunk("acTL", data);
  }

  std::string FrameControl() {
    // The delay is a fraction of two 16-bit numbers.
    const double seconds = std::floor(std::min(60000 / options().fps, 1000.0));
    std::string data;
    AppendBigEndian(data, sequence_++);
    for (const int32_t number : {info().width, info().height, 0, 0}) AppendBigEndian(data, number);
    AppendBigEndian(data, std::lround(seconds), 2);
    AppendBigEndian(data, std::lround(seconds * options().fps), 2);
    AppendBigEndian(data, 0, 2);  // The frame replaces the one before, alpha included.
    return PngChunk("fcTL", data);
  }

  absl::Status Add(std::string_view pixels) override {
    if (frames() == 0) {
      HINGEROT_ASSIGN_OR_RETURN(const uint64_t expected, ExpectedFrames());
      HINGEROT_RETURN_IF_ERROR(file().Write(header_ + AnimationControl(expected)));
    }
    return pipeline_.Add([this, frame = std::string(pixels)]() -> absl::StatusOr<Pieces> {
      Pieces pieces;
      const auto keep = [&pieces](std::string_view piece) {
        pieces.emplace_back(piece);
        return absl::OkStatus();
      };
      HINGEROT_RETURN_IF_ERROR(CompressPngRows({info(), frame, frame_options_, keep}));
      return pieces;
    });
  }

  absl::Status WriteFrame(const Pieces& pieces) {
    if (sequence_ + pieces.size() >= INT32_MAX) {
      return About(path(), Invalid("there are too many frames for an animated PNG"));
    }
    const bool first = sequence_ == 0;
    HINGEROT_RETURN_IF_ERROR(file().Write(FrameControl()));
    for (const std::string& piece : pieces) {
      std::string number;
      if (!first) AppendBigEndian(number, sequence_++);
      HINGEROT_RETURN_IF_ERROR(file().Write(PngChunk(first ? "IDAT" : "fdAT", number + piece)));
    }
    return absl::OkStatus();
  }

  absl::Status End() override {
    HINGEROT_RETURN_IF_ERROR(pipeline_.Finish());
    HINGEROT_RETURN_IF_ERROR(file().Write(PngChunk("IEND", "")));
    return CorrectHeader(header_.size(), AnimationControl(frames()));
  }

  const std::string header_ = PngHeader(info());
  const WriteOptions frame_options_ = OnOneThread(options().write);
  uint32_t sequence_ = 0;
  Pipeline<Pieces> pipeline_{options().write.threads,
                             [this](const Pieces& pieces) { return WriteFrame(pieces); }};
};

}  // namespace

absl::Status FileSink::Write(std::string_view pixels) {
  const absl::StatusOr<std::string_view> converted = setup_.conversion.Apply(pixels, converted_);
  if (!converted.ok()) return About(path(), converted.status());
  HINGEROT_RETURN_IF_ERROR(Add(*converted));
  ++frames_;
  return absl::OkStatus();
}

absl::Status FileSink::Finish() {
  if (frames_ == 0) return About(path(), Invalid("there are no frames to write"));
  HINGEROT_RETURN_IF_ERROR(End());
  return file().Commit();
}

absl::StatusOr<uint64_t> FileSink::ExpectedFrames() const {
  if (options().frame_count || file().seekable()) return options().frame_count.value_or(0);
  return About(path(), Invalid("this format starts with the number of frames, which is not known "
                               "yet; write to a file and not a pipe"));
}

absl::Status FileSink::CorrectHeader(uint64_t offset, std::string_view header) {
  return options().frame_count == frames_ ? absl::OkStatus() : file().WriteAt(offset, header);
}

SinkOrError OpenNumbered(NamePattern pattern, const Format& format, Conversion conversion,
                         const WriteOptions& options) {
  return std::make_unique<NumberedSink>(std::move(pattern), format, std::move(conversion), options);
}

SinkOrError OpenRaw(SinkSetup setup) { return std::make_unique<RawSink>(std::move(setup)); }
SinkOrError OpenNpyStack(SinkSetup setup) {
  return std::make_unique<NpyStackSink>(std::move(setup));
}
SinkOrError OpenGif(SinkSetup setup) { return std::make_unique<GifSink>(std::move(setup)); }
SinkOrError OpenApng(SinkSetup setup) { return std::make_unique<ApngSink>(std::move(setup)); }

}  // namespace hingerot::files
