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
//   #rrggbb[aa]     scaled to the picture's range, which for floats is 0 to 1; also #rgb[a]
//   white           and other common names
//   transparent
//
// Numbers are sample values and must fit the sample type and bit depth; floats take nan and inf.
// For a palette picture one number is an index, and three or four are a color.
//
// Where the picture cannot show the fill, it gains what it lacks (a palette entry, an alpha
// channel, color) and `notes` says so: call this before using its info or pixels. A picture whose
// `pixels` are empty stands for one that cannot be changed, such as a saved state, and is refused
// instead. On an error the picture is untouched.
//
// A picture that is `one_of_many` changes in a way that its pixels do not decide, so that pages of
// one kind stay so.
absl::StatusOr<std::string> ParseFill(std::string_view text, Picture& picture, Notes& notes,
                                      bool one_of_many = false);

// The pixel that stands for no measurement. Empty if the picture names none that it can hold.
std::string NoDataPixel(const PictureInfo& info);

// Whether the picture has a transparent index or color, and the pixel of zero bytes is not it.
bool IsZeroOpaqueInSprite(const PictureInfo& info);

}  // namespace hingerot::files
