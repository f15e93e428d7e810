#include "client/files/tags/tags.h"

#include <tiff.h>

#include <algorithm>
#include <array>

#include "client/files/base/text.h"
#include "client/files/tags/description.h"
#include "client/files/tags/exif.h"
#include "client/files/tags/geo.h"
#include "client/files/tags/png_chunks.h"
#include "client/files/tags/tiff_tags.h"
#include "client/files/tags/xmp.h"

namespace hingerot::files {
namespace {

using Names = std::vector<std::string>;

// A JPEG segment, less the longest signature.
constexpr size_t kMaxShortExifBytes = 65533 - kExifPrefix.size();
constexpr size_t kMaxShortXmpBytes = 65504;

void AddName(Names& names, const std::string& name) {
  constexpr size_t kMostNames = 20;
  if (name.empty() || names.size() == kMostNames) return;
  if (std::count(names.begin(), names.end(), name) == 0) names.push_back(name);
}

// Programs write these for every picture.
bool IsRoutineTiffTag(uint16_t tag) {
  constexpr std::array<uint16_t, 14> kRoutine = {
      TIFFTAG_SUBFILETYPE,           TIFFTAG_DOCUMENTNAME, TIFFTAG_MINSAMPLEVALUE,
      TIFFTAG_MAXSAMPLEVALUE,        TIFFTAG_XRESOLUTION,  TIFFTAG_YRESOLUTION,
      TIFFTAG_RESOLUTIONUNIT,        TIFFTAG_PAGENUMBER,   TIFFTAG_WHITEPOINT,
      TIFFTAG_PRIMARYCHROMATICITIES, TIFFTAG_INKSET,       TIFFTAG_SMINSAMPLEVALUE,
      TIFFTAG_SMAXSAMPLEVALUE,       TIFFTAG_BITSPERSAMPLE};
  return std::count(kRoutine.begin(), kRoutine.end(), tag) != 0;
}

// Removes the tags that `flags` cannot hold, and returns their names.
Names RemoveAllBut(uint32_t flags, Metadata& m) {
  const bool short_only = (flags & kHoldsOnlyShortTags) != 0;
  if (short_only && m.tags.exif.size() > kMaxShortExifBytes) flags &= ~kHoldsExif;
  if (short_only && m.tags.xmp.size() > kMaxShortXmpBytes) flags &= ~kHoldsXmp;
  Names names;
  const auto remove = [&](Ability ability, auto& tag, const char* name) {
    if ((flags & ability) != 0 || tag.empty()) return;
    AddName(names, name);
    tag.clear();
  };
  remove(kHoldsExif, m.tags.exif,
         (flags & kHoldsExif) == 0 && SaysAnything(Unpack(m.tags.exif)) ? "Exif" : "");
  remove(kHoldsXmp, m.tags.xmp, "XMP");
  remove(kHoldsIptc, m.tags.iptc, "IPTC");
  remove(kHoldsPhotoshop, m.tags.photoshop, "the Photoshop resources");
  remove(kHoldsComments, m.tags.comments, "the comment");
  remove(kHoldsTiffTags, m.no_data, "the no-data value");
  if ((flags & kHoldsPngChunks) == 0) {
    for (const std::string& chunk : std::exchange(m.tags.png_chunks, {})) {
      const std::string type = chunk.substr(0, 4);
      if (IsTagChunk(type)) AddName(names, type.ends_with("Xt") ? "PNG text" : type);
    }
  }
  if ((flags & kHoldsTiffTags) == 0) {
    for (const auto& [tag, field] : Unpack(std::exchange(m.tags.tiff, "")).fields) {
      AddName(names, tag == TIFFTAG_IMAGEDESCRIPTION ? DescriptionName(field.text())
                     : IsGeoTag(tag)                 ? "the georeference"
                     : IsRoutineTiffTag(tag)         ? ""
                                                     : "other TIFF tags");
    }
  }
  return names;
}

// Replaces each description by `rewrite(text)`, and notes those of which nothing is left.
template <typename Rewrite>
absl::Status RewriteDescriptions(Directory& tags, std::string_view why, Notes& notes,
                                 const Rewrite& rewrite) {
  for (auto [at, end] = tags.fields.equal_range(TIFFTAG_IMAGEDESCRIPTION); at != end;) {
    const std::string_view old = at->second.text();
    HINGEROT_ASSIGN_OR_RETURN(const std::string text, absl::StatusOr<std::string>(rewrite(old)));
    if (text.empty() && !old.empty() && !DescriptionName(old).empty()) {
      notes.Add(Cat(DescriptionName(old), " is dropped: ", why), Loss::kTags);
    }
    at->second = Field::Text(text);
    at = text.empty() ? tags.fields.erase(at) : std::next(at);
  }
  return absl::OkStatus();
}

void NoteUnturned(const Metadata& m, bool keeps_grid, Notes& notes) {
  if (!keeps_grid && m.resolution && m.resolution->x != m.resolution->y) {
    notes.Add(kOblongPixelsNote);
  }
  if (m.tags.xmp.find("mwg-rs:Area") != std::string::npos) {
    notes.Add("the regions in the XMP are not turned");
  }
}

}  // namespace

std::vector<std::string> TagNames(const Metadata& metadata) {
  Metadata copy = metadata;
  return RemoveAllBut(0, copy);
}

void StripTags(Metadata& metadata) {
  Directory tags = Unpack(metadata.tags.tiff);
  std::erase_if(tags.fields, [](const auto& entry) {
    const uint16_t tag = entry.first;
    if (tag == TIFFTAG_IMAGEDESCRIPTION)
      return DialectOf(entry.second.text()) == Dialect::kPlainText;
    return tag == TIFFTAG_DOCUMENTNAME || !(IsGeoTag(tag) || IsRoutineTiffTag(tag));
  });
  metadata.tags = {};
  metadata.tags.tiff = Pack(tags);
}

void DetachPage(Metadata& metadata, Notes& notes) {
  if (metadata.array && metadata.array->page_axes > 0) metadata.array.reset();
  Directory tags = Unpack(metadata.tags.tiff);
  RewriteDescriptions(tags, "it describes the whole file", notes, DescribeAlone).IgnoreError();
  tags.fields.erase(TIFFTAG_PAGENUMBER);
  tags.fields.erase(kImageJLengthsTag);
  if (tags.fields.erase(kImageJDataTag) != 0) {
    notes.Add("ImageJ's colors and labels are dropped: they describe the whole file", Loss::kTags);
  }
  metadata.tags.tiff = Pack(tags);
}

void ForgetPlaces(Metadata& metadata, Notes& notes) {
  if (metadata.tags.tiff.empty()) return;
  DetachPage(metadata, notes);
  Directory tags = Unpack(metadata.tags.tiff);
  if (RemoveGeoreference(tags)) notes.Add("the georeference is dropped", Loss::kValues);
  metadata.tags.tiff = Pack(tags);
}

absl::Status TurnTags(const Turn& turn, PictureInfo& turned, Notes& notes) {
  Metadata& m = turned.metadata;
  if (turn.swaps_axes()) m.SwapResolution();
  NoteUnturned(m, turn.keeps_grid(), notes);
  if (!m.origin) ForgetPlaces(m, notes);
  if (!m.origin || m.tags.tiff.empty()) return absl::OkStatus();
  Directory tags = Unpack(m.tags.tiff);
  TurnGeoreference(*m.origin, turn, tags);
  HINGEROT_RETURN_IF_ERROR(RewriteDescriptions(
      tags, "it does not suit the turned picture", notes, [&](std::string_view text) {
        return TurnDescription(text, *m.origin, turn, turned, notes);
      }));
  m.tags.tiff = Pack(tags);
  return absl::OkStatus();
}

void TurnTagsEveryWay(Metadata& metadata, Notes& notes) {
  NoteUnturned(metadata, /*keeps_grid=*/false, notes);
  ForgetPlaces(metadata, notes);
}

bool IsMask(const Metadata& metadata) {
  return (Unpack(metadata.tags.tiff).Whole(TIFFTAG_SUBFILETYPE) & FILETYPE_MASK) != 0;
}

void FitTags(const Abilities& format, PictureInfo& info, Notes& notes) {
  Metadata& m = info.metadata;
  const Names dropped = RemoveAllBut(format.flags, m);
  if (!dropped.empty()) {
    notes.Add(Cat(format.name, " cannot hold some tags, so they are dropped: ", ListOf(dropped)),
              Loss::kTags);
  }
  RefreshExif(info);
  RefreshXmp(info);
  RefreshChunks(info, notes);
  if (m.resolution && !format.has(kHoldsResolution) && !ResolutionOf(Unpack(m.tags.exif))) {
    notes.Add(Cat(format.name, " has no resolution, so it is dropped"), Loss::kTags);
  }
}

}  // namespace hingerot::files
