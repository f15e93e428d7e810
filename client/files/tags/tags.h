// Keeping what a file says about its picture true, as the picture changes. Read this header first.
#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/files/pixels/abilities.h"
#include "client/files/pixels/picture.h"
#include "client/files/tags/turn.h"

namespace hingerot::files {

// For people: "Exif", "XMP", "the georeference" and so on. Tags that say nothing are left out.
std::vector<std::string> TagNames(const Metadata& metadata);

// Drops the tags, but for those that give the samples their place and scale.
void StripTags(Metadata& metadata);

// For a page that leaves the other pages of its file.
void DetachPage(Metadata& metadata, Notes& notes);

// For pixels that move in ways that no Turn describes.
void ForgetPlaces(Metadata& metadata, Notes& notes);

// `turned` has the size of the canvas, and the metadata of the picture before the turn. Without an
// origin there, this is ForgetPlaces.
absl::Status TurnTags(const Turn& turn, PictureInfo& turned, Notes& notes);

// For the frames of a sweep, which share their tags.
void TurnTagsEveryWay(Metadata& metadata, Notes& notes);

// Whether the page tells which pixels of another are valid, as GDAL's masks do.
bool IsMask(const Metadata& metadata);

// Just before writing: drops what the format cannot hold, and brings sizes up to date.
void FitTags(const Abilities& format, PictureInfo& info, Notes& notes);

}  // namespace hingerot::files
