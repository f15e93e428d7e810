// The descriptions from which ImageJ, OME and tifffile learn the axes and the scale of a stack.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "client/files/pixels/picture.h"
#include "client/files/tags/turn.h"

namespace hingerot::files {

enum class Dialect : uint8_t { kPlainText, kImageJ, kOme, kTifffile };

Dialect DialectOf(std::string_view description);

// For messages. Empty if losing it loses nothing, as with tifffile's bare shape.
std::string DescriptionName(std::string_view description);

// How many pages of `samples` each it promises in a row. 1 if it does not say.
uint64_t PromisedPages(std::string_view description, uint64_t samples);

// What stays true of one page without the others. May be empty.
std::string DescribeAlone(std::string_view description);

// The description of the `turned` picture, or nothing if there is no true one.
absl::StatusOr<std::string> TurnDescription(std::string_view description, const Origin& origin,
                                            const Turn& turn, const PictureInfo& turned,
                                            Notes& notes);

}  // namespace hingerot::files
