// A PNG, or of a series an animated one.
#include "client/files/base/fraction.h"
#include "client/files/base/pipeline.h"
#include "client/files/codecs/png/pieces.h"

namespace hingerot::files {
namespace {

absl::Status EncodeStill(const Encoding& e, const Target& to) {
  HINGEROT_RETURN_IF_ERROR(to.file.Write(PngHeader(e.info)));
  HINGEROT_RETURN_IF_ERROR(CompressPngRows(e, to.options.threads, [&](std::string_view data) {
    return to.file.Write(PngChunk("IDAT", data));
  }));
  return to.file.Write(PngChunk("IEND", ""));
}

// Frames are compressed side by side, each on one thread.
class AnimationEncoder final : public Encoder {
 public:
  using Encoder::Encoder;

  absl::Status Add(const Encoding& e) override {
    if (to_.file.size() == 0) {
      info_ = e.info;
      HINGEROT_ASSIGN_OR_RETURN(const uint64_t expected, to_.ExpectedPages());
      HINGEROT_RETURN_IF_ERROR(to_.file.Write(PngHeader(info_)));
      control_offset_ = to_.file.size();
      HINGEROT_RETURN_IF_ERROR(to_.file.Write(AnimationControl(expected)));
    }
    return pipeline_.Add(
        [this, pixels = std::string(e.pixels), seconds = e.seconds]() -> absl::StatusOr<Frame> {
          Frame frame = {{}, seconds};
          HINGEROT_RETURN_IF_ERROR(CompressPngRows({info_, pixels}, 1, [&](std::string_view piece) {
            frame.pieces.emplace_back(piece);
            return absl::OkStatus();
          }));
          return frame;
        });
  }

  absl::Status Finish() override {
    HINGEROT_RETURN_IF_ERROR(pipeline_.Finish());
    HINGEROT_RETURN_IF_ERROR(to_.file.Write(PngChunk("IEND", "")));
    return to_.CorrectHeader(pages_, control_offset_, AnimationControl(pages_));
  }

 private:
  struct Frame {
    std::vector<std::string> pieces;
    double seconds;
  };

  std::string AnimationControl(uint64_t pages) const {
    std::string data;
    AppendBigEndian(data, pages - (to_.series->has_poster ? 1 : 0));
    AppendBigEndian(data, to_.series->plays);
    return PngChunk("acTL", data);
  }

  std::string FrameControl(double seconds) {
    const Fraction delay = ToFraction(seconds, UINT16_MAX);
    std::string data;
    AppendBigEndian(data, sequence_++);
    for (const int32_t number : {info_.width, info_.height, 0, 0}) AppendBigEndian(data, number);
    AppendBigEndian(data, delay.numerator, 2);
    AppendBigEndian(data, delay.denominator, 2);
    AppendBigEndian(data, 0, 2);  // The frame replaces the one before, alpha included.
    return PngChunk("fcTL", data);
  }

  absl::Status Write(const Frame& frame) {
    if (sequence_ + frame.pieces.size() >= INT32_MAX)
      return Invalid("there are too many frames for an animated PNG");
    const bool first = pages_++ == 0;
    if (!first || !to_.series->has_poster)
      HINGEROT_RETURN_IF_ERROR(to_.file.Write(FrameControl(frame.seconds)));
    for (const std::string& piece : frame.pieces) {
      std::string number;
      if (!first) AppendBigEndian(number, sequence_++);
      HINGEROT_RETURN_IF_ERROR(to_.file.Write(PngChunk(first ? "IDAT" : "fdAT", number + piece)));
    }
    return absl::OkStatus();
  }

  PictureInfo info_;
  uint64_t control_offset_ = 0;
  uint64_t pages_ = 0;
  uint32_t sequence_ = 0;
  Pipeline<Frame> pipeline_{to_.options.threads,
                            [this](const Frame& frame) { return Write(frame); }};
};

}  // namespace

std::unique_ptr<Encoder> MakePngEncoder(const Target& target) {
  if (target.series) return std::make_unique<AnimationEncoder>(target);
  return std::make_unique<PictureEncoder<EncodeStill>>(target);
}

}  // namespace hingerot::files
