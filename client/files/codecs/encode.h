// The encoders. Each takes only pictures that have been fitted to its format.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/files/base/bytes.h"
#include "client/files/base/text.h"
#include "client/files/os/output_file.h"
#include "client/files/pixels/picture.h"

namespace hingerot::files {

struct WriteOptions {
  // An extension without its dot, to use in place of the path's. For "-" and /dev/stdout.
  std::string format = {};
  int jpeg_quality = 95;  // From 1 to 100.
  int threads = 1;        // The most that encoding may use. The bytes do not depend on it.
  // For TIFF, the number of one of TiffCompressions(). Default: the picture's own, if lossless.
  std::optional<uint16_t> compression = std::nullopt;
};

// Pages that go into one output, as opposed to a single picture.
struct Series {
  // If known. Only .npy and animated PNG into a pipe need it, and TIFF to pick its size of offsets.
  std::optional<uint64_t> count = std::nullopt;
  double fps = 25;           // For pages with no time of their own; from 0.01 to 1,000.
  uint32_t plays = 0;        // 0 is forever.
  bool has_poster = false;   // As in Contents. Only PNG can hold one.
  bool same_colors = false;  // The pages are turns of one picture.
};

// One page being encoded.
struct Encoding {
  const PictureInfo& info;
  std::string_view pixels;
  double seconds = 0;

  const uint8_t* row(size_t y) const { return Bytes(pixels) + y * info.row_bytes(); }
};

// Where an encoder's bytes and notes go. All of it outlives the encoder.
struct Target {
  OutputFile& file;
  const WriteOptions& options;
  const std::optional<Series>& series;
  Notes& notes;

  // For a header that holds the number of pages: the number to write there at first.
  absl::StatusOr<uint64_t> ExpectedPages() const {
    if (series->count || file.seekable()) return series->count.value_or(0);
    return Invalid(
        "this format starts with the number of frames, which is not known yet; write to "
        "a file and not a pipe");
  }
  // Rewrites such a header at the end, if the number turned out otherwise.
  absl::Status CorrectHeader(uint64_t pages, uint64_t offset, std::string_view header) const {
    return series->count == pages ? absl::OkStatus() : file.WriteAt(offset, header);
  }
};

// Without a series it gets one page, and otherwise at least one.
class Encoder {
 public:
  explicit Encoder(const Target& target) : to_(target) {}
  virtual ~Encoder() = default;

  // Keeps no reference to the page.
  virtual absl::Status Add(const Encoding& e) = 0;
  virtual absl::Status Finish() { return absl::OkStatus(); }

 protected:
  const Target to_;
};

// For a format of one picture.
template <absl::Status (*kEncode)(const Encoding& e, const Target& to)>
class PictureEncoder final : public Encoder {
 public:
  using Encoder::Encoder;
  absl::Status Add(const Encoding& e) override { return kEncode(e, to_); }
};

absl::Status EncodeBmp(const Encoding& e, const Target& to);
absl::Status EncodeJpeg(const Encoding& e, const Target& to);
absl::Status EncodePam(const Encoding& e, const Target& to);
absl::Status EncodePbm(const Encoding& e, const Target& to);
absl::Status EncodePgmOrPpm(const Encoding& e, const Target& to);
absl::Status EncodePnm(const Encoding& e, const Target& to);  // PBM, PGM or PPM, whichever suits.
std::unique_ptr<Encoder> MakeGifEncoder(const Target& target);
std::unique_ptr<Encoder> MakeMp4Encoder(const Target& target);
std::unique_ptr<Encoder> MakeNpyEncoder(const Target& target);
std::unique_ptr<Encoder> MakePngEncoder(const Target& target);
std::unique_ptr<Encoder> MakeRawEncoder(const Target& target);
std::unique_ptr<Encoder> MakeTiffEncoder(const Target& target);
std::unique_ptr<Encoder> MakeWebmEncoder(const Target& target);
std::unique_ptr<Encoder> MakeWebpEncoder(const Target& target);

}  // namespace hingerot::files
