// The encoders. Each takes only pictures that a Conversion has fitted to its format.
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
#include "client/files/pixels/picture.h"
#include "client/files/write.h"

namespace hingerot::files {

// Takes a file's bytes, in order.
using Emit = std::function<absl::Status(std::string_view)>;

// One picture being encoded.
struct Encoding {
  const PictureInfo& info;
  std::string_view pixels;
  const WriteOptions& options;
  Emit emit;

  const uint8_t* row(size_t y) const { return Bytes(pixels) + y * info.row_bytes(); }
};

absl::Status EncodeGif(const Encoding& e);
absl::Status EncodeJpeg(const Encoding& e);
absl::Status EncodeNpy(const Encoding& e);
absl::Status EncodePam(const Encoding& e);
absl::Status EncodePbm(const Encoding& e);
absl::Status EncodePgmOrPpm(const Encoding& e);
absl::Status EncodePng(const Encoding& e);
absl::Status EncodePnm(const Encoding& e);  // PBM, PGM or PPM, whichever suits.
absl::Status EncodeTiff(const Encoding& e);
absl::Status EncodeWebp(const Encoding& e);

// The start of an .npy file, of one picture or a stack of `frames`. Its length does not depend on
// their number.
std::string NpyHeader(const PictureInfo& info, std::optional<uint64_t> frames);

// Pieces of a PNG file, for animations too.
std::string PngChunk(std::string_view type, std::string_view data);
std::string PngHeader(const PictureInfo& info);  // All that comes before the image data.
// Emits the filtered and compressed rows, in pieces of a few megabytes at most.
absl::Status CompressPngRows(const Encoding& e);

// Writes a GIF frame by frame. With `fps` it loops; without, it should have one frame.
class GifWriter {
 public:
  GifWriter(const PictureInfo& info, std::optional<double> fps, Emit emit);
  ~GifWriter();

  absl::Status Add(std::string_view pixels);
  absl::Status Finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Browsers slow any faster GIF to ten frames a second.
inline constexpr double kMaxGifFps = 50;

}  // namespace hingerot::files
