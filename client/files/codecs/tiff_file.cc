#include "client/files/codecs/tiff_file.h"

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>

#include "client/files/base/bytes.h"

namespace hingerot::files {

void InvertGray(const PictureInfo& info, std::string& pixels) {
  const size_t step = info.pixel_bytes();
  const auto max = static_cast<uint16_t>(info.max_value());
  for (size_t i = 0; i < pixels.size(); i += step) {
    if (info.sample_type == SampleType::kUint8) {
      pixels[i] = static_cast<char>(max - pixels[i]);
    } else {
      const uint16_t sample = max - Load<uint16_t>(&pixels[i]);
      std::memcpy(&pixels[i], &sample, sizeof sample);
    }
  }
}

TiffFile::TiffFile(std::string_view bytes) : input_(bytes) { Open("rm"); }

TiffFile::TiffFile(std::string& output, const char* mode) : output_(&output) { Open(mode); }

TiffFile::~TiffFile() {
  if (tiff_ != nullptr) TIFFClose(tiff_);
}

void TiffFile::Open(const char* mode) {
  TIFFOpenOptions* options = TIFFOpenOptionsAlloc();
  TIFFOpenOptionsSetErrorHandlerExtR(options, Report<false>, this);
  TIFFOpenOptionsSetWarningHandlerExtR(options, Report<true>, this);
  const auto close = [](thandle_t) { return 0; };
  const auto size = [](thandle_t handle) -> toff_t {
    return static_cast<TiffFile*>(handle)->contents().size();
  };
  tiff_ = TIFFClientOpenExt("TIFF", mode, this, Read, Write, Seek, close, size, nullptr, nullptr,
                            options);
  TIFFOpenOptionsFree(options);
}

tmsize_t TiffFile::Read(thandle_t handle, void* to, tmsize_t size) {
  TiffFile& file = *static_cast<TiffFile*>(handle);
  const std::string_view bytes = file.contents();
  const auto count = static_cast<tmsize_t>(
      bytes.copy(static_cast<char*>(to), size, std::min<uint64_t>(file.position_, bytes.size())));
  file.position_ += count;
  file.cut_off_ |= count < size;
  return count;
}

tmsize_t TiffFile::Write(thandle_t handle, void* from, tmsize_t size) {
  TiffFile& file = *static_cast<TiffFile*>(handle);
  if (file.output_ == nullptr) return -1;
  if (file.position_ > file.output_->size()) file.output_->resize(file.position_);
  file.output_->replace(file.position_, size, static_cast<const char*>(from), size);
  file.position_ += size;
  return size;
}

toff_t TiffFile::Seek(thandle_t handle, toff_t offset, int whence) {
  TiffFile& file = *static_cast<TiffFile*>(handle);
  if (whence == SEEK_CUR) offset += file.position_;
  if (whence == SEEK_END) offset += file.contents().size();
  return file.position_ = offset;
}

template <bool kWarning>
int TiffFile::Report(TIFF*, void* handle, const char*, const char* format, va_list arguments) {
  TiffFile& file = *static_cast<TiffFile*>(handle);
  std::array<char, 200> buffer{};
  std::vsnprintf(buffer.data(), buffer.size(), format, arguments);
  const std::string_view text = buffer.data();
  // The JPEG and fax codecs only warn when they run out of data.
  const bool serious = !kWarning || text.starts_with("Premature") || text.starts_with("Corrupt") ||
                       text.starts_with("Line length mismatch");
  if (serious && file.error_.empty()) file.error_ = text;
  return 1;  // Handled: libtiff prints nothing.
}

}  // namespace hingerot::files
