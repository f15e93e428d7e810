// For the fuzzers of files, which read back what they write.
#pragma once

#include <sys/mman.h>

#include <string>

#include "client/files/os/descriptor.h"
#include "client/files/read.h"
#include "client/files/write.h"
#include "tests/fuzz/fuzz.h"

namespace hingerot::files {

// Writes a picture in a format, and reads it again. Only the writing may fail.
inline absl::StatusOr<Picture> Rewrite(const Picture& picture, const std::string& format) {
  const Descriptor memory(memfd_create("picture", MFD_CLOEXEC));
  HINGEROT_RETURN_IF_ERROR(WritePicture(memory.Path(), picture.info, picture.pixels, {format}));
  Notes notes;
  absl::StatusOr<Picture> again = ReadPicture(memory.Path(), notes);
  if (!again.ok()) std::fprintf(stderr, "%s\n", again.status().ToString().c_str());
  FUZZ_CHECK(again.ok());
  return again;
}

}  // namespace hingerot::files
