// The formats of single pictures.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/files/codecs/encode.h"
#include "client/files/pixels/convert.h"
#include "client/files/write.h"

namespace hingerot::files {

struct Format {
  std::string_view extension;
  Abilities abilities;
  absl::Status (*encode)(const Encoding&);

  // Converts `pixels`, and emits them as a whole file.
  absl::Status Encode(const Conversion& conversion, std::string_view pixels,
                      const WriteOptions& options, Emit emit) const;
  // The same, into an OutputFile.
  absl::Status Save(const std::string& path, const Conversion& conversion, std::string_view pixels,
                    const WriteOptions& options) const;
};

// The extension that the options or else the path ask for, in lower case: "raw" for "-".
std::string ChosenExtension(const std::string& path, const WriteOptions& options);

// Null if there is none.
const Format* FindFormat(std::string_view extension);

// The error for an extension that is not among the `known`.
absl::Status UnknownFormat(const std::string& path, const WriteOptions& options,
                           std::string_view known);

// Refuses options out of range, and binary output to a terminal.
absl::Status CheckOptions(const std::string& path, const WriteOptions& options);

}  // namespace hingerot::files
