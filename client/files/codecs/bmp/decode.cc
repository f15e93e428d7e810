// BMP. stb_image decodes the pixels, and Netpbm's bmptopnm the run-length encoded ones that stb
// cannot. Neither reports a palette, a resolution or a profile, and stb misreads some headers and
// pads a cut-off file with black. So the header is read here, and they get the same pixels under a
// plain one, with a palette in which each index is its own gray.
#include "client/files/codecs/decode.h"

#include <stb/stb_image.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

#include "client/files/os/output_file.h"
#include "client/files/os/process.h"

namespace hingerot::files {
namespace {

constexpr uint32_t kFileHeaderBytes = 14;
// The info header's size tells its version.
constexpr uint32_t kCoreHeader = 12;
constexpr uint32_t kInfoHeader = 40;
constexpr uint32_t kV4Header = 108;
constexpr uint32_t kV5Header = 124;

enum Compression : uint32_t {
  kNone = 0,
  kRle8 = 1,
  kRle4 = 2,
  kBitFields = 3,
  kAlphaBitFields = 6
};

struct Header {
  std::string_view file;
  uint32_t size = 0;
  int64_t width = 0;
  int64_t height = 0;  // Negative if the top row comes first.
  uint16_t bits = 0;
  uint32_t compression = kNone;
  std::array<uint32_t, 4> masks{};
  std::string_view palette;
  std::string_view pixels;

  bool run_length() const { return compression == kRle8 || compression == kRle4; }
};

// A field of the info header, or zero if the file or `end` comes first.
template <typename T>
T Field(std::string_view bytes, size_t offset, size_t end) {
  const bool present = offset + sizeof(T) <= std::min(end, bytes.size() - kFileHeaderBytes);
  return present ? Load<T>(bytes.data() + kFileHeaderBytes + offset) : 0;
}

absl::StatusOr<Header> ReadHeader(std::string_view bytes, const Decoding& d) {
  if (bytes.size() < kFileHeaderBytes + kCoreHeader) return d.CutOff();
  Header h;
  h.file = bytes;
  h.size = Field<uint32_t>(h.file, 0, 4);
  if (h.size < kCoreHeader || h.size > kV5Header) return d.Damaged("its header has no known size");
  const bool core = h.size == kCoreHeader;
  h.width = core ? Field<uint16_t>(h.file, 4, h.size) : Field<int32_t>(h.file, 4, h.size);
  h.height = core ? Field<uint16_t>(h.file, 6, h.size) : Field<int32_t>(h.file, 8, h.size);
  h.bits = Field<uint16_t>(h.file, core ? 10 : 14, h.size);
  h.compression = Field<uint32_t>(h.file, 16, h.size);
  if (h.compression == kBitFields || h.compression == kAlphaBitFields) {
    // The masks follow a header that is too short to hold them.
    const size_t end = std::max(h.size, kInfoHeader + (h.compression == kBitFields ? 12 : 16));
    for (size_t i = 0; i < 4; ++i) h.masks[i] = Field<uint32_t>(h.file, kInfoHeader + 4 * i, end);
    h.compression = kBitFields;
  }
  const bool known =
      h.compression == kNone
          ? h.bits == 1 || h.bits == 4 || (h.bits % 8 == 0 && h.bits >= 8 && h.bits <= 32)
      : h.run_length() ? h.bits == (h.compression == kRle8 ? 8 : 4)
                       : h.compression == kBitFields && (h.bits == 16 || h.bits == 32);
  const size_t start = Load<uint32_t>(bytes.data() + 10);
  if (start > bytes.size()) return d.CutOff();
  if (!known) return d.Unsupported(Cat(h.bits, " bits a pixel and compression ", h.compression));
  if (start < kFileHeaderBytes + h.size || h.width < 0)
    return d.Damaged("its header is inconsistent");
  h.palette = bytes.substr(0, start).substr(kFileHeaderBytes + h.size);
  h.pixels = bytes.substr(start);
  return h;
}

std::string PlainFile(const Header& h) {
  const uint32_t size = h.compression == kBitFields ? kV4Header : kInfoHeader;
  const uint32_t colors = h.bits <= 8 ? 1U << h.bits : 0;
  const int64_t start = kFileHeaderBytes + size + 4 * colors;
  const int64_t planes_and_bits = 1 | h.bits << 16;
  std::string file = "BM";
  for (const int64_t field : std::initializer_list<int64_t>{
           start + std::ssize(h.pixels), 0, start, size, h.width, h.height, planes_and_bits,
           h.compression, std::ssize(h.pixels), 0, 0, colors, 0}) {
    Append(file, static_cast<uint32_t>(field));
  }
  Append(file, h.masks);
  file.resize(kFileHeaderBytes + size);
  for (uint32_t index = 0; index < colors; ++index) Append(file, index * 0x010101);
  return file.append(h.pixels);
}

absl::Status DecodePlain(Header h, Decoding& d) {
  const size_t size = (h.width * h.bits + 31) / 32 * 4 * std::abs(h.height);
  if (h.pixels.size() < size) return d.CutOff();
  if (size > INT32_MAX / 2) return d.Unsupported("over 1 GiB of pixels");
  h.pixels = h.pixels.substr(0, size);
  std::string file = PlainFile(h);
  int width = 0;
  int height = 0;
  int channels = 0;
  const std::unique_ptr<stbi_uc, decltype(&stbi_image_free)> pixels(
      stbi_load_from_memory(Bytes(file), static_cast<int>(file.size()), &width, &height, &channels,
                            h.bits <= 8 ? 1 : 0),
      stbi_image_free);
  if (pixels == nullptr) return d.Unsupported(Cat("this layout (", stbi_failure_reason(), ")"));
  std::string().swap(file);  // Before a further copy of the pixels is made.
  // Without a mask, a fourth byte is alpha to some programs and padding to others.
  const size_t count = static_cast<size_t>(width) * height;
  bool padded = h.bits == 32 && h.compression == kNone;
  for (size_t i = 0; padded && i < count; ++i) padded = pixels.get()[4 * i + 3] == 255;
  HINGEROT_RETURN_IF_ERROR(d.Allocate(width, height,
                                      h.bits <= 8 ? 1
                                      : padded    ? 3
                                                  : channels,
                                      SampleType::kUint8));
  uint8_t* to = d.row(0);
  if (!padded) std::memcpy(to, pixels.get(), d.picture.pixels.size());
  for (size_t i = 0; padded && i < count; ++i) std::memcpy(to + 3 * i, pixels.get() + 4 * i, 3);
  return absl::OkStatus();
}

absl::StatusOr<Picture> RunBmptopnm(const Header& h, const Decoding& d) {
  const Descriptor input(memfd_create("bmp", MFD_CLOEXEC));
  const Descriptor output(memfd_create("pnm", MFD_CLOEXEC));
  if (output.get() < 0 || WriteAll(input.get(), PlainFile(h)) != 0 ||
      lseek(input.get(), 0, SEEK_SET) != 0) {
    return SystemError(errno, "run bmptopnm");
  }
  HINGEROT_ASSIGN_OR_RETURN(const auto process,
                            Process::Start({"bmptopnm", "-quiet"}, input.get(), output.get()));
  HINGEROT_RETURN_IF_ERROR(process->Wait());
  HINGEROT_ASSIGN_OR_RETURN(const std::string bytes, ReadBytes(output.Path()));
  Decoding gray = {d.format, d.file, d.options, d.notes};
  HINGEROT_RETURN_IF_ERROR(DecodePnm(bytes, gray));
  return std::move(gray.picture);
}

absl::Status DecodeRunLength(Header h, Decoding& d) {
  if (!IsInstalled("bmptopnm")) {
    return d.Unsupported("run-length encoding: install Netpbm, for its bmptopnm");
  }
  if (h.pixels.size() < Field<uint32_t>(h.file, 20, h.size)) return d.CutOff();
  const int64_t width = h.width;
  absl::StatusOr<Picture> gray = RunBmptopnm(h, d);
  // ImageMagick encodes the padding that would follow each row of a plain file.
  h.width = (width * h.bits + 31) / 32 * 32 / h.bits;
  if (absl::IsUnknown(gray.status()) && h.width != width) {
    if (auto padded = RunBmptopnm(h, d); padded.ok()) gray = std::move(padded);
  }
  if (absl::IsUnknown(gray.status())) {
    return d.Unsupported(Cat("this run-length encoding: ", gray.status().message()));
  }
  HINGEROT_RETURN_IF_ERROR(gray.status());
  HINGEROT_RETURN_IF_ERROR(d.Allocate(width, gray->info.height, 1, SampleType::kUint8));
  for (int y = 0; y < gray->info.height; ++y) {
    std::memcpy(d.row(y), &gray->pixels[y * gray->info.row_bytes()], width);
  }
  return absl::OkStatus();
}

void ReadPalette(const Header& h, Decoding& d) {
  const size_t entry_bytes = h.size == kCoreHeader ? 3 : 4;
  const size_t stated = Field<uint32_t>(h.file, 32, h.size);
  const size_t count =
      std::min({h.palette.size() / entry_bytes, size_t{1} << h.bits, stated != 0 ? stated : 256});
  bool gray = h.bits == 8;  // BMP has no other way to store gray than such a palette.
  for (size_t i = 0; i < count; ++i) {
    const uint8_t* entry = Bytes(h.palette) + i * entry_bytes;
    d.AddPaletteEntry(entry[2], entry[1], entry[0]);
    gray &= entry[0] == i && entry[1] == i && entry[2] == i;
  }
  d.SetBitDepth(h.bits);
  if (gray || count == 0) {
    d.metadata().palette.clear();
    d.metadata().color_model = ColorModel::kGray;
  }
}

void ReadTags(const Header& h, Decoding& d) {
  d.SetResolution(Field<int32_t>(h.file, 24, h.size) / 100.0,
                  Field<int32_t>(h.file, 28, h.size) / 100.0, ResolutionUnit::kCentimeter);
  if (Field<uint32_t>(h.file, 56, h.size) != Load<uint32_t>("DEBM"))
    return;  // An embedded profile.
  const size_t start = size_t{kFileHeaderBytes} + Field<uint32_t>(h.file, 112, h.size);
  const size_t size = Field<uint32_t>(h.file, 116, h.size);
  if (start + size <= h.file.size()) {
    d.metadata().icc_profile = h.file.substr(start, size);
  } else {
    d.notes.Add("the color profile is dropped: it is cut off");
  }
}

}  // namespace

absl::Status DecodeBmp(std::string_view bytes, Decoding& d) {
  HINGEROT_ASSIGN_OR_RETURN(const Header h, ReadHeader(bytes, d));
  HINGEROT_RETURN_IF_ERROR(CheckSize(h.width, std::abs(h.height), h.bits <= 8 ? 1 : 3,
                                     SampleType::kUint8, d.options.max_bytes));
  HINGEROT_RETURN_IF_ERROR(h.run_length() ? DecodeRunLength(h, d) : DecodePlain(h, d));
  if (h.bits <= 8) {
    ReadPalette(h, d);
  } else {
    d.SetPlainColorModel();
  }
  ReadTags(h, d);
  return absl::OkStatus();
}

}  // namespace hingerot::files
