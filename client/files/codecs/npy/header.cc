#include "client/files/codecs/npy/header.h"

#include <algorithm>
#include <charconv>

#include "absl/strings/str_join.h"

namespace hingerot::files {
namespace {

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

std::optional<SampleType> FindType(std::string_view code) {
  if (code == "b1") return SampleType::kUint8;
  for (int i = 1; i <= static_cast<int>(SampleType::kFloat64); ++i) {
    if (code == TypeCode(static_cast<SampleType>(i))) return static_cast<SampleType>(i);
  }
  return std::nullopt;
}

}  // namespace

absl::StatusOr<NpyHeader> ReadNpyHeader(const Decoding& d) {
  constexpr size_t kMaxTextBytes = 1 << 20;
  const std::string start = d.file.Read(0, 12);
  if (start.size() < 12) return d.CutOff();
  const int version = Bytes(start)[6];
  if (version < 1 || version > 3) return d.Unsupported(Cat("format version ", version));
  const size_t offset = version == 1 ? 10 : 12;
  const size_t length = version == 1 ? Load<uint16_t>(&start[8]) : Load<uint32_t>(&start[8]);
  if (!d.file.Holds(offset, length)) return d.CutOff();
  const std::string text = d.file.Read(offset, std::min(length, kMaxTextBytes));
  Header header;
  if (!HeaderParser(text).Parse(header)) {
    return header.structured ? d.Unsupported("a structured dtype; save a plain numeric array")
                             : d.Damaged("its header does not describe an array");
  }
  std::string_view code = *header.descr;
  const bool big_endian = code.starts_with('>');
  if (code.find_first_of("<>|=") == 0) code.remove_prefix(1);
  const std::optional<SampleType> type = FindType(code);
  if (!type) {
    return d.Unsupported(Cat("dtype ", Excerpt(*header.descr), "; use bool, integers or floats"));
  }
  return NpyHeader{*header.shape,         *type,          code == "b1", big_endian,
                   *header.fortran_order, offset + length};
}

std::string WriteNpyHeader(const PictureInfo& info, const std::vector<uint64_t>& shape) {
  constexpr size_t kMostDigits = 20;
  const std::string text =
      Cat("{'descr': '", SampleBytes(info.sample_type) == 1 ? "|" : "<",
          info.metadata.is_bool ? "b1" : TypeCode(info.sample_type),
          "', 'fortran_order': False, 'shape': (", absl::StrJoin(shape, ", "), "), }");
  const size_t bytes = (11 + text.size() - Cat(shape[0]).size() + kMostDigits + 63) / 64 * 64;
  std::string header(kNpyMagic);
  Append(header, uint16_t{1});
  Append(header, static_cast<uint16_t>(bytes - 10));
  header += text;
  header.resize(bytes - 1, ' ');
  return header + '\n';
}

}  // namespace hingerot::files
