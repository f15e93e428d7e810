// PBM, PGM, PPM and PAM.
#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <mutex>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_split.h"
#include "client/files/codecs/catch_jump.h"
#include "client/files/codecs/decode.h"
#include "client/files/codecs/encode.h"

// Last, because it defines macros with common names.
#include <netpbm/pam.h>

namespace hingerot::files {
namespace {

// libnetpbm has one error handler for the whole process.
std::mutex netpbm_mutex;
std::array<char, 200> netpbm_error;  // Guarded by netpbm_mutex.

void ReadColorModel(const pam& header, Decoding& d) {
  const std::string_view type = header.tuple_type;
  const unsigned alpha = type.ends_with("_ALPHA") ? 1 : 0;
  const unsigned colors = header.depth - alpha;
  Metadata& m = d.metadata();
  if (colors == 1 && (type.starts_with("GRAYSCALE") || type.starts_with("BLACKANDWHITE"))) {
    m.color_model = ColorModel::kGray;
  }
  if (colors == 3 && type.starts_with("RGB")) m.color_model = ColorModel::kRgb;
  if (colors == 4 && type.starts_with("CMYK")) m.color_model = ColorModel::kCmyk;
  if (alpha != 0 && m.color_model != ColorModel::kUnspecified) m.alpha = Alpha::kStraight;
  if (header.maxval != d.picture.info.max_value()) m.max_value = header.maxval;
}

void CopyRow(const pam& header, const tuple* row, uint8_t* to) {
  const bool wide = header.maxval > 255;
  for (int x = 0; x < header.width; ++x) {
    for (unsigned c = 0; c < header.depth; ++c) {
      *to++ = row[x][c];
      if (wide) *to++ = row[x][c] >> 8;
    }
  }
}

void ReadComments(std::string_view header, Tags& tags) {
  for (size_t at = 0; (at = header.find('#', at)) != std::string_view::npos;) {
    const std::string_view line = header.substr(at, header.find_first_of("\r\n", at) - at);
    tags.comments.emplace_back(Trim(line.substr(1)));
    at += line.size();
  }
}

// The first lines of a file. libnetpbm reads those of a PAM into 256 bytes.
std::string Start(char kind, const Encoding& e) {
  std::string start = {'P', kind, '\n'};
  for (const std::string& comment : e.info.metadata.tags.comments) {
    for (const auto line :
         absl::StrSplit(comment, absl::ByAnyChar({"\r\n\0", 3}), absl::SkipEmpty())) {
      for (const auto piece : absl::StrSplit(line, absl::ByLength(250)))
        start += Cat("# ", piece, "\n");
    }
  }
  return start;
}

absl::Status EmitRows(const std::string& header, const Encoding& e, const Target& to) {
  HINGEROT_RETURN_IF_ERROR(to.file.Write(header));
  if (e.info.sample_type == SampleType::kUint8) return to.file.Write(e.pixels);
  std::string row;
  for (int y = 0; y < e.info.height; ++y) {
    row = View(e.row(y), e.info.row_bytes());
    SwapBytes(MutableBytes(row), row.size(), 2);
    HINGEROT_RETURN_IF_ERROR(to.file.Write(row));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status DecodePnm(std::string_view bytes, Decoding& d) {
  // libnetpbm wants white space after the last number of a plain file, and editors omit it.
  const std::string plain = bytes.size() < 2 || bytes[1] <= '3' ? Cat(bytes, "\n") : "";
  if (!plain.empty()) bytes = plain;
  FILE* file = fmemopen(const_cast<char*>(bytes.data()), bytes.size(), "rb");
  if (file == nullptr) return SystemError(errno, "read the PNM file");

  const std::lock_guard lock(netpbm_mutex);
  std::jmp_buf jump;
  pam header{};
  tuple* row = nullptr;
  const absl::Cleanup closer = [&] {
    pm_setjmpbuf(nullptr);
    if (row != nullptr) pnm_freepamrow(row);
    std::fclose(file);
  };
  pm_setjmpbuf(&jump);
  pm_setusererrormsgfn([](const char* message) {
    std::snprintf(netpbm_error.data(), netpbm_error.size(), "%s", message);
  });
  const auto failure = [&] {
    return std::feof(file) != 0 ? d.CutOff() : d.Damaged(netpbm_error.data());
  };

  // The fields that we want filled. PAM_STRUCT_SIZE finds the same through a null pointer.
  constexpr int kHeaderBytes = offsetof(pam, tuple_type) + sizeof header.tuple_type;
  if (!CatchJump(jump, [&] { pnm_readpaminit(file, &header, kHeaderBytes); })) return failure();
  const SampleType type = header.maxval > 255 ? SampleType::kUint16 : SampleType::kUint8;
  HINGEROT_RETURN_IF_ERROR(
      CheckSize(header.width, header.height, header.depth, type, d.options.max_bytes));
  if (uint64_t{header.depth} * header.width * header.height / 8 > bytes.size()) return d.CutOff();
  HINGEROT_RETURN_IF_ERROR(d.Allocate(header.width, header.height, header.depth, type));
  ReadComments(bytes.substr(0, std::ftell(file)), d.metadata().tags);
  const auto read_rows = [&] {
    row = pnm_allocpamrow(&header);
    for (int y = 0; y < header.height; ++y) {
      pnm_readpamrow(&header, row);
      CopyRow(header, row, d.row(y));
    }
  };
  if (!CatchJump(jump, read_rows)) return failure();
  ReadColorModel(header, d);
  if (Trim(bytes.substr(std::ftell(file))).starts_with('P')) {
    d.notes.Add("only the first of several pictures is used", Loss::kPages);
  }
  return absl::OkStatus();
}

absl::Status EncodePbm(const Encoding& e, const Target& to) {
  HINGEROT_RETURN_IF_ERROR(
      to.file.Write(Cat(Start('4', e), e.info.width, " ", e.info.height, "\n")));
  std::string row;
  std::string packed((e.info.width + 7) / 8, '\0');
  for (int y = 0; y < e.info.height; ++y) {
    row = View(e.row(y), e.info.width);
    for (char& sample : row) sample ^= 1;  // In PBM, 1 is black.
    PackBits(Bytes(row), row.size(), 1, MutableBytes(packed));
    HINGEROT_RETURN_IF_ERROR(to.file.Write(packed));
  }
  return absl::OkStatus();
}

absl::Status EncodePgmOrPpm(const Encoding& e, const Target& to) {
  return EmitRows(Cat(Start(e.info.channels == 1 ? '5' : '6', e), e.info.width, " ", e.info.height,
                      "\n", e.info.max_value(), "\n"),
                  e, to);
}

absl::Status EncodePnm(const Encoding& e, const Target& to) {
  return e.info.channels == 1 && e.info.max_value() == 1 ? EncodePbm(e, to) : EncodePgmOrPpm(e, to);
}

absl::Status EncodePam(const Encoding& e, const Target& to) {
  const int colors = e.info.color_channels();
  return EmitRows(Cat(Start('7', e), "WIDTH ", e.info.width, "\nHEIGHT ", e.info.height, "\nDEPTH ",
                      e.info.channels, "\nMAXVAL ", e.info.max_value(), "\nTUPLTYPE ",
                      colors == 1   ? "GRAYSCALE"
                      : colors == 3 ? "RGB"
                                    : "CMYK",
                      e.info.alpha() != Alpha::kNone ? "_ALPHA" : "", "\nENDHDR\n"),
                  e, to);
}

}  // namespace hingerot::files
