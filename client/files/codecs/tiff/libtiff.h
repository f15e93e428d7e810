// libtiff, on our files.
#pragma once

#include <tiffio.h>

#include <string>

#include "client/files/os/input_file.h"
#include "client/files/pixels/picture.h"

namespace hingerot::files {

// Exchanges black and white in the first channel of `pixels`, which have 8- or 16-bit samples.
void InvertGray(const PictureInfo& info, std::string& pixels);

class TiffFile {
 public:
  // For reading the directory at `offset`. libtiff can chop one large strip into small ones.
  TiffFile(InputFile& input, uint64_t offset, bool chops_strips);
  // For writing.
  explicit TiffFile(std::string& output);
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
  void ClearError() {
    error_.clear();
    cut_off_ = false;
  }
  // Whether libtiff has asked for bytes beyond the end.
  bool cut_off() const { return cut_off_; }

 private:
  void Open(const char* mode);
  uint64_t size() const { return output_ != nullptr ? output_->size() : input_->size(); }

  static tmsize_t Read(thandle_t handle, void* to, tmsize_t size);
  static tmsize_t Write(thandle_t handle, void* from, tmsize_t size);
  static toff_t Seek(thandle_t handle, toff_t offset, int whence);
  template <bool kWarning>
  static int Report(TIFF*, void* handle, const char*, const char* format, va_list arguments);

  InputFile* input_ = nullptr;
  std::string* output_ = nullptr;
  uint64_t position_ = 0;
  std::string error_;
  bool cut_off_ = false;
  TIFF* tiff_ = nullptr;
};

}  // namespace hingerot::files
