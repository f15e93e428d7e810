#include "client/files/codecs/formats.h"

#include <unistd.h>

#include <algorithm>

namespace hingerot::files {
namespace {

using namespace std::string_view_literals;

constexpr uint32_t kColors = kHoldsGray | kHoldsRgb;
constexpr uint32_t kPrint = kHoldsProfile | kHoldsResolution;
constexpr uint32_t kPhotoTags = kHoldsExif | kHoldsXmp | kHoldsIptc | kHoldsPhotoshop;
constexpr uint32_t kRich = kColors | kPrint | kHoldsPalette | kHoldsAlpha | kHoldsLowBits;
constexpr uint32_t kNetpbm = kHoldsAnyRange | kHoldsComments;

template <auto kDecode>
std::unique_ptr<Decoder> Whole() {
  return std::make_unique<WholeFileDecoder<kDecode>>();
}

template <auto kEncode>
std::unique_ptr<Encoder> Single(const Target& target) {
  return std::make_unique<PictureEncoder<kEncode>>(target);
}

const std::vector<Format>& Formats() {
  // clang-format off
  static const std::vector<Format> kFormats = {
      {{"PNG", kRich | kHolds16Bits | kHoldsKeys | kHoldsGamma | kHoldsOnlyMatchingProfile |
               kPhotoTags | kHoldsComments | kHoldsPngChunks},
       {"png", "apng"}, {{"\x89PNG"}}, MakePngDecoder, MakePngEncoder, Paging::kAnimation, 90},
      {{"JPEG", kColors | kHoldsCmyk | kPrint | kPhotoTags | kHoldsComments | kHoldsOnlyShortTags,
        65500, ".png"},
       {"jpg", "jpeg"}, {{"\xff\xd8\xff"}}, Whole<DecodeJpeg>, Single<EncodeJpeg>},
      {{"TIFF", kRich | kHolds16Bits | kHoldsCmyk | kHoldsAnySamples | kPhotoTags | kHoldsTiffTags},
       {"tif", "tiff"}, {{"II*\0"sv}, {"MM\0*"sv}, {"II+\0"sv}, {"MM\0+"sv}},
       MakeTiffDecoder, MakeTiffEncoder, Paging::kPages},
      {{"BMP", kRich},
       {"bmp"}, {{"BM"}}, Whole<DecodeBmp>, Single<EncodeBmp>},
      {{"WebP", kHoldsRgb | kHoldsAlpha | kHoldsProfile | kHoldsExif | kHoldsXmp, 16383},
       {"webp"}, {{"WEBP", 8}}, MakeWebpDecoder, MakeWebpEncoder, Paging::kAnimation, 90},
      {{"GIF", kHoldsRgb | kHoldsAlpha | kHoldsPalette | kHoldsKeys | kHoldsOnly256Colors |
               kHoldsXmp | kHoldsComments},
       {"gif"}, {{"GIF8"}}, MakeGifDecoder, MakeGifEncoder, Paging::kAnimation, 50},
      {{"PNM", kColors | kNetpbm},
       {"pnm"}, {{"P1"}, {"P2"}, {"P3"}, {"P4"}, {"P5"}, {"P6"}, {"P7"}},
       Whole<DecodePnm>, Single<EncodePnm>},
      {{"PBM", kHoldsGray | kNetpbm | kHoldsOnlyBilevel}, {"pbm"}, {}, nullptr, Single<EncodePbm>},
      {{"PGM", kHoldsGray | kNetpbm}, {"pgm"}, {}, nullptr, Single<EncodePgmOrPpm>},
      {{"PPM", kHoldsRgb | kNetpbm}, {"ppm"}, {}, nullptr, Single<EncodePgmOrPpm>},
      {{"PAM", kColors | kHoldsCmyk | kHoldsAlpha | kNetpbm},
       {"pam"}, {}, nullptr, Single<EncodePam>},
      {{".npy", kHoldsOnlySamples},
       {"npy"}, {{"\x93NUMPY"}}, MakeNpyDecoder, MakeNpyEncoder, Paging::kArray},
      {{"raw output", kHoldsOnlySamples}, {"raw"}, {}, nullptr, MakeRawEncoder, Paging::kArray},
      {{"MP4", kHoldsRgb, 16384, ".apng"}, {"mp4"}, {}, nullptr, MakeMp4Encoder, Paging::kVideo},
      {{"WebM", kHoldsRgb | kHoldsAlpha, 16384, ".apng"},
       {"webm"}, {}, nullptr, MakeWebmEncoder, Paging::kVideo},
  };
  // clang-format on
  return kFormats;
}

// Files that people take for pictures, and that we can only name.
constexpr std::pair<Signature, std::string_view> kLookalikes[] = {
    {{"ftyp", 4}, "HEIC, AVIF or a video"},
    {{"%PDF"}, "a PDF"},
    {{"PK\3\4"}, "a ZIP or .npz archive"},
    {{"\x1f\x8b"}, "compressed with gzip"},
    {{"version https://git-lfs"}, "a Git LFS pointer"},
};

}  // namespace

absl::StatusOr<const Format*> Recognize(InputFile& file) {
  if (file.size() == 0) return Invalid("the file is empty");
  const auto matches = [&](const Signature& s) {
    return file.Read(s.offset, s.magic.size()) == s.magic;
  };
  std::vector<std::string> names;
  for (const Format& format : Formats()) {
    if (std::any_of(format.signatures.begin(), format.signatures.end(), matches)) return &format;
    if (format.make_decoder != nullptr) names.emplace_back(format.name());
  }
  std::string other;
  for (const auto& [signature, name] : kLookalikes) {
    if (matches(signature)) other = Cat(name, ", ");
  }
  return Invalid("the file is ", other, "not a ", ListOf(names, " or "), " picture");
}

std::string Extension(std::string_view path) {
  const size_t dot = path.find_last_of("./");
  return dot == std::string_view::npos || path[dot] == '/' ? "" : Lowercase(path.substr(dot + 1));
}

const Format* FindFormat(std::string_view extension) {
  for (const Format& format : Formats()) {
    if (std::count(format.extensions.begin(), format.extensions.end(), extension) != 0)
      return &format;
  }
  return nullptr;
}

absl::StatusOr<const Format*> ChooseFormat(const std::string& path, const WriteOptions& options) {
  const bool is_stream = path == "-" || path == "/dev/null" || path == "/dev/stdout";
  const std::string extension = !options.format.empty() ? Extension("." + options.format)
                                : is_stream             ? "raw"
                                                        : Extension(path);
  const Format* format = FindFormat(extension);
  if (format == nullptr) {
    std::vector<std::string> known;
    for (const Format& each : Formats()) known.push_back(Cat(".", each.extensions[0]));
    return About(path, Invalid(extension.empty() ? "the name has no extension to pick a format"
                                                 : "cannot write the format " + Quoted(extension),
                               "; use ", ListOf(known, " or ")));
  }
  if (options.jpeg_quality < 1 || options.jpeg_quality > 100) {
    return Invalid("JPEG quality runs from 1 to 100, not ", options.jpeg_quality);
  }
  if (path == "-" && isatty(STDOUT_FILENO) != 0) {
    return Invalid("standard output is a terminal; send the pixels to a pipe or a file");
  }
  return format;
}

}  // namespace hingerot::files
