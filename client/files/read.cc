#include "client/files/read.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "absl/cleanup/cleanup.h"
#include "client/files/codecs/decode.h"
#include "core/support/byte_size.h"

namespace hingerot::files {
namespace {

using namespace std::string_view_literals;

// With the rest of the metadata, this stays under the service's limit of 16 MiB.
constexpr size_t kMaxProfileBytes = size_t{15} << 20;

struct Signature {
  std::string_view magic;
  size_t offset;
  std::string_view format;
  absl::Status (*decode)(Decoding&);  // Null for a format that we can only name.
};

constexpr Signature kSignatures[] = {
    {"\x89PNG", 0, "PNG", DecodePng},
    {"\xff\xd8\xff", 0, "JPEG", DecodeJpeg},
    {"\x93NUMPY", 0, ".npy", DecodeNpy},
    {"II*\0"sv, 0, "TIFF", DecodeTiff},
    {"MM\0*"sv, 0, "TIFF", DecodeTiff},
    {"II+\0"sv, 0, "TIFF", DecodeTiff},
    {"MM\0+"sv, 0, "TIFF", DecodeTiff},
    {"GIF8", 0, "GIF", DecodeGif},
    {"WEBP", 8, "WebP", DecodeWebp},
    {"BM", 0, "BMP", DecodeBmp},
    {"P1", 0, "PNM", DecodePnm},
    {"P2", 0, "PNM", DecodePnm},
    {"P3", 0, "PNM", DecodePnm},
    {"P4", 0, "PNM", DecodePnm},
    {"P5", 0, "PNM", DecodePnm},
    {"P6", 0, "PNM", DecodePnm},
    {"P7", 0, "PNM", DecodePnm},
    {"ftyp", 4, "HEIC, AVIF or a video", nullptr},
    {"%PDF", 0, "a PDF", nullptr},
    {"PK\3\4", 0, "a ZIP or .npz archive", nullptr},
    {"\x1f\x8b", 0, "compressed with gzip", nullptr},
    {"version https://git-lfs", 0, "a Git LFS pointer", nullptr},
};

const Signature* Recognize(std::string_view bytes) {
  for (const Signature& signature : kSignatures) {
    if (bytes.size() > signature.offset &&
        bytes.substr(signature.offset).starts_with(signature.magic)) {
      return &signature;
    }
  }
  return nullptr;
}

// Copies pixels from `from`, at steps that may be negative, in blocks that stay in the cache.
template <size_t kSize>
void Gather(const char* from, ptrdiff_t across, ptrdiff_t down, Picture& to) {
  constexpr int kBlock = 64;
  const size_t size = kSize != 0 ? kSize : to.info.pixel_bytes();
  const int width = to.info.width;
  const int height = to.info.height;
  for (int left = 0; left < width; left += kBlock) {
    const int right = std::min(left + kBlock, width);
    for (int y = 0; y < height; ++y) {
      char* row = to.pixels.data() + y * size * width;
      for (int x = left; x < right; ++x) {
        std::memcpy(row + x * size, from + (y * down + x * across), size);
      }
    }
  }
}

void TurnUpright(int orientation, Picture& picture) {
  if (orientation < 2 || orientation > 8) return;
  PictureInfo& info = picture.info;
  const std::string stored = std::exchange(picture.pixels, std::string(info.bytes(), '\0'));
  const char* first = stored.data();
  auto across = static_cast<ptrdiff_t>(info.pixel_bytes());
  auto down = static_cast<ptrdiff_t>(info.row_bytes());
  if (orientation == 2 || orientation == 3 || orientation >= 7) {
    first += (info.width - 1) * across;
    across = -across;
  }
  if (orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7) {
    first += (info.height - 1) * down;
    down = -down;
  }
  if (orientation >= 5) {
    std::swap(across, down);
    std::swap(info.width, info.height);
    info.metadata.SwapResolution();
  }
  (info.pixel_bytes() == 3 ? Gather<3> : Gather<0>)(first, across, down, picture);
}

// Viewers show an index beyond the palette as black.
void CompletePalette(Picture& picture) {
  std::vector<PaletteEntry>& palette = picture.info.metadata.palette;
  if (palette.empty()) return;
  uint8_t last = 0;
  for (const uint8_t index : picture.pixels) last = std::max(last, index);
  if (last >= palette.size()) palette.resize(last + 1, {0, 0, 0, 65535});
}

absl::StatusOr<std::string> ReadAll(int descriptor, const std::string& name, uint64_t max_bytes) {
  const auto too_large = [&] {
    return absl::ResourceExhaustedError(
        Cat(name, " is larger than the limit of ", support::FormatBytes(max_bytes)));
  };
  struct stat file {};
  const uint64_t expected =
      fstat(descriptor, &file) == 0 && S_ISREG(file.st_mode) ? file.st_size : 0;
  if (expected > max_bytes) return too_large();
  constexpr size_t kStep = size_t{64} << 10;
  std::string bytes(expected + kStep, '\0');
  for (size_t size = 0; size <= max_bytes;) {
    if (size == bytes.size()) bytes.resize(size + kStep);
    const ssize_t count = read(descriptor, bytes.data() + size, bytes.size() - size);
    if (count == 0) {
      bytes.resize(size);
      return bytes;
    }
    pollfd ready = {descriptor, POLLIN, 0};
    if (count > 0) {
      size += count;
    } else if (errno != EAGAIN || poll(&ready, 1, -1) < 0) {
      return SystemError(errno, "read " + name);
    }
  }
  return too_large();
}

}  // namespace

absl::StatusOr<std::string> ReadBytes(const std::string& path, uint64_t max_bytes) {
  if (path == "-") return ReadAll(STDIN_FILENO, "standard input", max_bytes);
  const std::string name = Quoted(path);
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY);
  if (descriptor < 0) return SystemError(errno, "read " + name);
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  return ReadAll(descriptor, name, max_bytes);
}

absl::StatusOr<Picture> DecodePicture(std::string_view bytes, Notes& notes, uint64_t max_bytes) {
  if (bytes.empty()) return Invalid("the file is empty");
  const Signature* signature = Recognize(bytes);
  if (signature == nullptr || signature->decode == nullptr) {
    return Invalid("the file is ", signature != nullptr ? Cat(signature->format, ", ") : "",
                   "not a PNG, JPEG, TIFF, BMP, WebP, GIF, PNM or .npy picture");
  }
  Decoding d;
  d.format = signature->format;
  d.bytes = bytes;
  d.max_bytes = max_bytes;
  HINGEROT_RETURN_IF_ERROR(signature->decode(d));
  TurnUpright(d.orientation, d.picture);
  CompletePalette(d.picture);
  if (d.metadata().icc_profile.size() > kMaxProfileBytes) {
    d.metadata().icc_profile.clear();
    d.notes.push_back(
        Cat("the color profile is dropped: it is over ", support::FormatBytes(kMaxProfileBytes)));
  }
  HINGEROT_RETURN_IF_ERROR(Validate(d.picture.info));
  notes.insert(notes.end(), d.notes.begin(), d.notes.end());
  return std::move(d.picture);
}

absl::StatusOr<Picture> ReadPicture(const std::string& path, Notes& notes, uint64_t max_bytes) {
  HINGEROT_ASSIGN_OR_RETURN(const std::string bytes, ReadBytes(path));
  absl::StatusOr<Picture> picture = DecodePicture(bytes, notes, max_bytes);
  if (!picture.ok()) return About(path, picture.status());
  return picture;
}

}  // namespace hingerot::files
