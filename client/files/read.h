// Reading pictures. The format is told from the content, never from the name.
//
// The library's folders, each of which includes only those before it: base, os, pixels, tags,
// codecs, sinks.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/files/codecs/formats.h"

namespace hingerot::files {

// The pages of a file, one at a time. A damaged or cut-off file is an error. Errors do not name the
// file. Not thread-safe.
class PageReader {
 public:
  // The file must outlive the reader.
  static absl::StatusOr<PageReader> Open(InputFile& file, const ReadOptions& options, Notes& notes);

  const Format& format() const { return *format_; }
  const Contents& contents() const { return contents_; }

  // A page as it is shown: upright, and for a frame with all that earlier frames left on the
  // screen. Requires: pages count from 0, and each call asks for a later one.
  absl::StatusOr<Picture> Read(uint64_t page, Notes& notes);

  // "only the first of 3 frames is used".
  std::string OnlyFirstNote() const;

 private:
  PageReader(InputFile& file, const Format& format, const ReadOptions& options)
      : file_(&file), format_(&format), options_(options), decoder_(format.make_decoder()) {}

  InputFile* file_;
  const Format* format_;
  ReadOptions options_;
  std::unique_ptr<Decoder> decoder_;
  Contents contents_;
};

// The first page, with a note if there are more. Errors do not name a file. Thread-safe.
absl::StatusOr<Picture> DecodePicture(std::string_view bytes, Notes& notes,
                                      uint64_t max_bytes = kDefaultMaxBytes);

// The same for a path. Errors name it.
absl::StatusOr<Picture> ReadPicture(const std::string& path, Notes& notes,
                                    uint64_t max_bytes = kDefaultMaxBytes);

}  // namespace hingerot::files
