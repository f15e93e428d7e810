// The text of --fill.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/files/pixels/picture.h"

namespace hingerot::files {

// Returns the bytes of one pixel of `picture`, given one of:
//
//   255             every color channel, with any alpha opaque; in an array, every channel
//   255,128,0       one number for each channel, or for each but alpha
//   #rrggbb[aa]     scaled to the picture's range, which for floats is 0 to 1
//   transparent
//
// Numbers are sample values and must fit the sample type and bit depth; floats take nan and inf.
// For a palette picture one number is an index, and three or four are a color.
//
// Where the picture cannot show the fill, it gains what it lacks (a palette entry, an alpha
// channel, color) and `notes` says so: call this before using its info or pixels. A picture whose
// `pixels` are empty stands for one that cannot be changed, such as a saved state, and is refused
// instead. On an error the picture is untouched.
absl::StatusOr<std::string> ParseFill(std::string_view text, Picture& picture, Notes& notes);

}  // namespace hingerot::files
