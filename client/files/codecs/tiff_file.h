// libtiff, on bytes in memory.
#pragma once

#include <tiffio.h>

#include <string>
#include <string_view>

#include "client/files/pixels/picture.h"

namespace hingerot::files {

// Exchanges black and white in the first channel of `pixels`, which have 8- or 16-bit samples.
void InvertGray(const PictureInfo& info, std::string& pixels);

class TiffFile {
 public:
  // For reading `bytes`, which must outlive it.
  explicit TiffFile(std::string_view bytes);
  // For writing, in a mode of TIFFOpen. The file is complete once this is destroyed.
  TiffFile(std::string& output, const char* mode);
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;
  ~TiffFile();

  TIFF* get() const { return tiff_; }  // Null if it did not open.

  // A tag of one value, or its default, or else `fallback`.
  template <typename T>
  T Field(uint32_t tag, T fallback = 0) const {
    TIFFGetFieldDefaulted(tiff_, tag, &fallback);
    return fallback;
  }

  // The first error since ClearError, or the first warning that pixels were made up.
  const std::string& error() const { return error_; }
  void ClearError() { error_.clear(); }
  // Whether libtiff has asked for bytes beyond the end.
  bool cut_off() const { return cut_off_; }

 private:
  void Open(const char* mode);
  std::string_view contents() const { return output_ != nullptr ? *output_ : input_; }

  static tmsize_t Read(thandle_t handle, void* to, tmsize_t size);
  static tmsize_t Write(thandle_t handle, void* from, tmsize_t size);
  static toff_t Seek(thandle_t handle, toff_t offset, int whence);
  template <bool kWarning>
  static int Report(TIFF*, void* handle, const char*, const char* format, va_list arguments);

  std::string_view input_;
  std::string* output_ = nullptr;
  uint64_t position_ = 0;
  std::string error_;
  bool cut_off_ = false;
  TIFF* tiff_ = nullptr;
};

}  // namespace hingerot::files
