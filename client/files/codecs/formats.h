// Every file format, each described once. To add one, write its codec and a row in formats.cc.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/files/codecs/decode.h"
#include "client/files/codecs/encode.h"
#include "client/files/pixels/abilities.h"

namespace hingerot::files {

// What more than one picture in a file can be.
enum class Paging : uint8_t {
  kNone,
  kPages,      // Each of its own size and type.
  kArray,      // All alike.
  kAnimation,  // All alike, and each shown for its own time.
  kVideo,      // All alike, at one rate. Never a single picture.
};

struct Signature {
  std::string_view magic;
  size_t offset = 0;
};

struct Format {
  Abilities abilities;
  std::vector<std::string_view> extensions;
  std::vector<Signature> signatures;
  std::unique_ptr<Decoder> (*make_decoder)();  // Null without signatures.
  std::unique_ptr<Encoder> (*make_encoder)(const Target&);
  Paging paging = Paging::kNone;
  double max_fps = 1000;  // Browsers slow any faster animation to ten frames a second.

  std::string_view name() const { return abilities.name; }
};

// The format of a file, told from its first bytes. An error says what else the file is.
absl::StatusOr<const Format*> Recognize(InputFile& file);

// The extension of `path` in lower case, without its dot; empty if there is none.
std::string Extension(std::string_view path);

// Null if there is none.
const Format* FindFormat(std::string_view extension);

// The format that the options or else the path ask for: raw samples for "-". Refuses options out of
// range, and binary output to a terminal. Errors name the path.
absl::StatusOr<const Format*> ChooseFormat(const std::string& path, const WriteOptions& options);

}  // namespace hingerot::files
