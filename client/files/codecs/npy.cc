// NumPy's .npy: a Python dictionary that describes the array, then its samples.
#include <algorithm>
#include <charconv>

#include "client/files/codecs/decode.h"
#include "client/files/codecs/encode.h"

namespace hingerot::files {
namespace {

constexpr std::string_view kMagic = "\x93NUMPY";
constexpr size_t kMaxAxes = 64;  // NumPy's own limit.

// "u1", "f8" and so on.
std::string TypeCode(SampleType type) {
  return Cat(IsFloat(type) ? "f" : IsSigned(type) ? "i" : "u", SampleBytes(type));
}

struct Header {
  std::optional<std::string_view> descr;
  std::optional<bool> fortran_order;
  std::optional<std::vector<uint64_t>> shape;
  bool structured = false;
};

// Parses {'descr': '<u2', 'fortran_order': False, 'shape': (3, 4), }, with keys in any order.
class HeaderParser {
 public:
  explicit HeaderParser(std::string_view text) : rest_(text) {}

  bool Parse(Header& header) {
    return Take("{") && List("}", [&] { return Entry(header); }) && Trim(rest_).empty() &&
           header.descr && header.fortran_order && header.shape;
  }

 private:
  bool Take(std::string_view token) {
    rest_ = Trim(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  // Items between commas, perhaps with one after the last, then `end`.
  template <typename Item>
  bool List(std::string_view end, const Item& item) {
    while (!Take(end)) {
      if (!item()) return false;
      if (!Take(",")) return Take(end);
    }
    return true;
  }

  std::optional<std::string_view> String() {
    const char quote = Take("'") ? '\'' : Take("\"") ? '"' : '\0';
    const size_t end = rest_.find(quote);
    if (quote == '\0' || end == std::string_view::npos) return std::nullopt;
    const std::string_view text = rest_.substr(0, end);
    rest_.remove_prefix(end + 1);
    return text;
  }

  bool Length(std::vector<uint64_t>& shape) {
    const auto result =
        std::from_chars(rest_.data(), rest_.data() + rest_.size(), shape.emplace_back());
    rest_.remove_prefix(result.ptr - rest_.data());
    Take("L");  // Python 2 marked its long integers.
    return result.ec == std::errc() && shape.size() <= kMaxAxes;
  }

  bool Entry(Header& header) {
    const std::optional<std::string_view> key = String();
    if (!Take(":")) return false;
    if (key == "descr") {
      header.structured = Take("[");
      header.descr = String();
      return !header.structured && header.descr;
    }
    if (key == "fortran_order") {
      header.fortran_order = Take("True");
      return *header.fortran_order || Take("False");
    }
    std::vector<uint64_t>& shape = header.shape.emplace();
    return key == "shape" && Take("(") && List(")", [&] { return Length(shape); });
  }

  std::string_view rest_;
};

// Takes the header off the front of `bytes`.
absl::StatusOr<Header> TakeHeader(const Decoding& d, std::string_view& bytes) {
  if (bytes.size() < 12) return d.CutOff();
  const int version = Bytes(bytes)[6];
  if (version < 1 || version > 3) return d.Unsupported(Cat("format version ", version));
  const size_t length = version == 1 ? Load<uint16_t>(&bytes[8]) : Load<uint32_t>(&bytes[8]);
  bytes.remove_prefix(version == 1 ? 10 : 12);
  if (length > bytes.size()) return d.CutOff();
  Header header;
  if (!HeaderParser(bytes.substr(0, length)).Parse(header)) {
    return header.structured ? d.Unsupported("a structured dtype; save a plain numeric array")
                             : d.Damaged("its header does not describe an array");
  }
  bytes.remove_prefix(length);
  return header;
}

std::optional<SampleType> FindType(std::string_view code) {
  if (code == "b1") return SampleType::kUint8;
  for (int i = 1; i <= static_cast<int>(SampleType::kFloat64); ++i) {
    if (code == TypeCode(static_cast<SampleType>(i))) return static_cast<SampleType>(i);
  }
  return std::nullopt;
}

// In Fortran order, rows vary fastest and channels slowest.
void CopyFortranOrder(const char* from, Decoding& d) {
  const PictureInfo& info = d.picture.info;
  const size_t size = SampleBytes(info.sample_type);
  const size_t row_bytes = info.row_bytes();
  for (int channel = 0; channel < info.channels; ++channel) {
    for (int x = 0; x < info.width; ++x) {
      uint8_t* column = d.row(0) + x * info.pixel_bytes() + channel * size;
      for (int y = 0; y < info.height; ++y, from += size) {
        std::memcpy(column + y * row_bytes, from, size);
      }
    }
  }
}

}  // namespace

absl::Status DecodeNpy(Decoding& d) {
  std::string_view data = d.bytes;
  HINGEROT_ASSIGN_OR_RETURN(const Header header, TakeHeader(d, data));
  std::string_view code = *header.descr;
  const bool big_endian = code.starts_with('>');
  if (code.find_first_of("<>|=") == 0) code.remove_prefix(1);
  const std::optional<SampleType> type = FindType(code);
  if (!type) {
    return d.Unsupported(Cat("dtype ", Excerpt(*header.descr), "; use bool, integers or floats"));
  }
  const std::vector<uint64_t>& shape = *header.shape;
  if (shape.size() != 2 && shape.size() != 3) {
    return Invalid("the array is ", shape.size(), "-dimensional, and a picture is HxW or HxWxC");
  }
  const uint64_t channels = shape.size() == 3 ? shape[2] : 1;
  if (absl::Status size = CheckSize(shape[1], shape[0], channels, *type, d.max_bytes); !size.ok()) {
    return channels > kMaxPixelBytes ? Invalid(size.message(), "; channels must be the last axis")
                                     : size;
  }
  if (data.size() < shape[0] * shape[1] * channels * SampleBytes(*type)) return d.CutOff();
  HINGEROT_RETURN_IF_ERROR(d.Allocate(shape[1], shape[0], channels, *type));

  std::string& pixels = d.picture.pixels;
  if (*header.fortran_order) {
    CopyFortranOrder(data.data(), d);
  } else {
    data.copy(pixels.data(), pixels.size());
  }
  if (big_endian) SwapBytes(d.row(0), pixels.size(), SampleBytes(*type));
  if (code == "b1") {
    for (char& sample : pixels) sample = sample != 0 ? 1 : 0;
    d.metadata().is_bool = true;
    d.SetBitDepth(1);
  }
  d.metadata().channel_axis = shape.size() == 3 && channels == 1;
  if (data.substr(pixels.size()).starts_with(kMagic)) {
    d.notes.push_back("only the first of several arrays is used");
  }
  return absl::OkStatus();
}

std::string NpyHeader(const PictureInfo& info, std::optional<uint64_t> frames) {
  constexpr size_t kHeaderBytes = 128;  // A multiple of 64, with room for any shape of ours.
  const std::string text =
      Cat("{'descr': '", SampleBytes(info.sample_type) == 1 ? "|" : "<",
          info.metadata.is_bool ? "b1" : TypeCode(info.sample_type),
          "', 'fortran_order': False, 'shape': (", frames ? Cat(*frames, ", ") : "", info.height,
          ", ", info.width,
          info.channels > 1 || info.metadata.channel_axis ? Cat(", ", info.channels) : "", "), }");
  std::string header(kMagic);
  Append(header, uint16_t{1});
  Append(header, uint16_t{kHeaderBytes - 10});
  header += text;
  header.resize(kHeaderBytes - 1, ' ');
  return header + '\n';
}

absl::Status EncodeNpy(const Encoding& e) {
  HINGEROT_RETURN_IF_ERROR(e.emit(NpyHeader(e.info, std::nullopt)));
  return e.emit(e.pixels);
}

}  // namespace hingerot::files
