// The pixels of a page, as a TIFF will store them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/files/codecs/encode.h"
#include "client/files/tags/directory.h"

namespace hingerot::files {

class Strips {
 public:
  // Chooses the compression, with a note if the picture cannot keep its own.
  static absl::StatusOr<Strips> Plan(const Encoding& page, const Target& to);

  bool is_compressed() const;
  uint64_t plain_bytes() const;  // Without compression.

  // Appends the strips to the file, and sets the tags of their layout.
  absl::Status Write(const Target& to, bool big_tiff, Directory& directory) const;

 private:
  explicit Strips(const Encoding& page);

  size_t row_bytes() const;
  std::string_view Stored(int plane, int top, int rows, std::string& storage) const;
  absl::StatusOr<std::string> Compressed(int plane, int top, int rows) const;
  void Describe(int rows_in_strip, Directory& directory) const;

  const Encoding& page_;
  int bits_;
  int planes_;
  uint16_t sample_format_;
  uint16_t photometric_;
  TiffStorage storage_;
};

}  // namespace hingerot::files
