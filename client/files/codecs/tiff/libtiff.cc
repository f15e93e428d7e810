#include "client/files/codecs/tiff/libtiff.h"

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>
#include <utility>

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

TiffFile::TiffFile(InputFile& input, uint64_t offset, bool chops_strips) : input_(&input) {
  // With "h" it reads the header alone, and so needs nothing of the directories before this one.
  Open(chops_strips ? "rmh" : "rmhc");
  if (tiff_ != nullptr && TIFFSetSubDirectory(tiff_, offset) == 0)
    TIFFClose(std::exchange(tiff_, nullptr));
}

TiffFile::TiffFile(std::string& output) : output_(&output) { Open("w"); }

TiffFile::~TiffFile() {
  if (tiff_ != nullptr) TIFFClose(tiff_);
}

void TiffFile::Open(const char* mode) {
  TIFFOpenOptions* options = TIFFOpenOptionsAlloc();
  TIFFOpenOptionsSetErrorHandlerExtR(options, Report<false>, this);
  TIFFOpenOptionsSetWarningHandlerExtR(options, Report<true>, this);
  const auto close = [](thandle_t) { return 0; };
  const auto size = [](thandle_t handle) -> toff_t {
    return static_cast<TiffFile*>(handle)->size();
  };
  tiff_ = TIFFClientOpenExt("TIFF", mode, this, Read, Write, Seek, close, size, nullptr, nullptr,
                            options);
  TIFFOpenOptionsFree(options);
}

tmsize_t TiffFile::Read(thandle_t handle, void* to, tmsize_t size) {
  TiffFile& file = *static_cast<TiffFile*>(handle);
  const auto count = static_cast<tmsize_t>(
      file.input_ != nullptr ? file.input_->Copy(file.position_, size, to) : 0);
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
  if (whence == SEEK_END) offset += file.size();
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
