#include "client/files/codecs/formats.h"

#include <unistd.h>

#include "client/files/os/output_file.h"

namespace hingerot::files {
namespace {

constexpr uint32_t kColors = kHoldsGray | kHoldsRgb;
constexpr uint32_t kTags = kHoldsProfile | kHoldsResolution;
constexpr uint32_t kRich =
    kColors | kTags | kHoldsPalette | kHoldsAlpha | kHoldsLowBits | kHolds16Bits;

constexpr Abilities kTiff = {"TIFF", kRich | kHoldsCmyk | kHoldsAnySamples};
constexpr Abilities kJpeg = {"JPEG", kColors | kTags | kHoldsCmyk, 65500,
                             "is lossy, so the values change; .png keeps them"};
constexpr Abilities kGif = {
    "GIF", kHoldsRgb | kHoldsAlpha | kHoldsPalette | kHoldsKeys | kHoldsOnly256Colors};

absl::Status EncodeRaw(const Encoding& e) { return e.emit(e.pixels); }

constexpr Format kFormats[] = {
    {"png", {"PNG", kRich | kHoldsKeys | kHoldsGamma}, EncodePng},
    {"tif", kTiff, EncodeTiff},
    {"tiff", kTiff, EncodeTiff},
    {"jpg", kJpeg, EncodeJpeg},
    {"jpeg", kJpeg, EncodeJpeg},
    {"webp", {"WebP", kHoldsRgb | kHoldsAlpha | kHoldsProfile, 16383}, EncodeWebp},
    {"gif", kGif, EncodeGif},
    {"pbm", {"PBM", kHoldsGray | kHoldsAnyRange | kHoldsOnlyBilevel}, EncodePbm},
    {"pgm", {"PGM", kHoldsGray | kHoldsAnyRange}, EncodePgmOrPpm},
    {"ppm", {"PPM", kHoldsRgb | kHoldsAnyRange}, EncodePgmOrPpm},
    {"pnm", {"PNM", kColors | kHoldsAnyRange}, EncodePnm},
    {"pam", {"PAM", kColors | kHoldsCmyk | kHoldsAlpha | kHoldsAnyRange}, EncodePam},
    {"npy", {".npy", kHoldsOnlySamples}, EncodeNpy},
    {"raw", {"raw output", kHoldsOnlySamples}, EncodeRaw},
};

}  // namespace

absl::Status Format::Encode(const Conversion& conversion, std::string_view pixels,
                            const WriteOptions& options, Emit emit) const {
  std::string storage;
  HINGEROT_ASSIGN_OR_RETURN(pixels, conversion.Apply(pixels, storage));
  return encode({conversion.to(), pixels, options, std::move(emit)});
}

absl::Status Format::Save(const std::string& path, const Conversion& conversion,
                          std::string_view pixels, const WriteOptions& options) const {
  HINGEROT_ASSIGN_OR_RETURN(const auto file, OutputFile::Create(path));
  absl::Status written;
  const absl::Status encoded = Encode(conversion, pixels, options, [&](std::string_view bytes) {
    return written = file->Write(bytes);
  });
  HINGEROT_RETURN_IF_ERROR(written);
  HINGEROT_RETURN_IF_ERROR(About(path, encoded));
  return file->Commit();
}

std::string ChosenExtension(const std::string& path, const WriteOptions& options) {
  if (!options.format.empty()) {
    return Lowercase(options.format.substr(options.format.starts_with('.') ? 1 : 0));
  }
  return path == "-" || path == "/dev/null" || path == "/dev/stdout" ? "raw" : Extension(path);
}

const Format* FindFormat(std::string_view extension) {
  for (const Format& format : kFormats) {
    if (format.extension == extension) return &format;
  }
  return nullptr;
}

absl::Status UnknownFormat(const std::string& path, const WriteOptions& options,
                           std::string_view known) {
  const std::string extension = ChosenExtension(path, options);
  return About(path, Invalid(extension.empty() ? "the name has no extension to pick a format"
                                               : "cannot write the format " + Quoted(extension),
                             "; use ", known));
}

absl::Status CheckOptions(const std::string& path, const WriteOptions& options) {
  if (options.jpeg_quality < 1 || options.jpeg_quality > 100) {
    return Invalid("JPEG quality runs from 1 to 100, not ", options.jpeg_quality);
  }
  if (path == "-" && isatty(STDOUT_FILENO) != 0) {
    return Invalid("standard output is a terminal; send the pixels to a pipe or a file");
  }
  return absl::OkStatus();
}

}  // namespace hingerot::files
