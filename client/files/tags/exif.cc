#include "client/files/tags/exif.h"

#include <tiff.h>

#include <algorithm>
#include <array>

namespace hingerot::files {
namespace {

// Clears the pixels of the second directory, and the link to it. Returns whether there were any.
bool RemoveThumbnail(const DirectoryReader& reader, const DirectoryReader::Found& main,
                     std::string& exif) {
  if (main.next == 0) return false;
  const auto thumbnail = reader.Read(main.next);
  exif.replace(main.link, 4, 4, '\0');
  if (!thumbnail) return false;
  const Directory& d = thumbnail->directory;
  const Field* offsets =
      d.Find(d.Find(TIFFTAG_JPEGIFOFFSET) ? TIFFTAG_JPEGIFOFFSET : TIFFTAG_STRIPOFFSETS);
  const Field* sizes =
      d.Find(d.Find(TIFFTAG_JPEGIFOFFSET) ? TIFFTAG_JPEGIFBYTECOUNT : TIFFTAG_STRIPBYTECOUNTS);
  if (offsets == nullptr || sizes == nullptr) return false;
  for (size_t i = offsets->count(), end = exif.size(); i-- > 0;) {
    const uint64_t start = offsets->whole(i);
    if (start <= main.link || start >= end) continue;
    const size_t size = std::min<uint64_t>(sizes->whole(i), end - start);
    exif.replace(start, size, start + size == exif.size() ? 0 : size, '\0');
    end = start;
  }
  return true;
}

}  // namespace

std::optional<Resolution> ResolutionOf(const Directory& directory) {
  const uint64_t unit = directory.Whole(TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
  return Meaningful({directory.Number(TIFFTAG_XRESOLUTION), directory.Number(TIFFTAG_YRESOLUTION),
                     unit == RESUNIT_INCH         ? ResolutionUnit::kInch
                     : unit == RESUNIT_CENTIMETER ? ResolutionUnit::kCentimeter
                                                  : ResolutionUnit::kAspectOnly});
}

int ImportExif(std::string_view exif, Metadata& metadata, Notes& notes) {
  if (exif.starts_with(kExifPrefix)) exif.remove_prefix(kExifPrefix.size());
  InputFile file(exif);
  const auto reader = DirectoryReader::Open(file);
  const auto main = reader ? reader->Read(reader->first()) : std::nullopt;
  if (!main) {
    if (!exif.empty()) notes.Add("the Exif tags are dropped: they are damaged");
    return 1;
  }
  metadata.tags.exif = exif;
  if (RemoveThumbnail(*reader, *main, metadata.tags.exif)) notes.Add(kThumbnailNote);
  if (!metadata.resolution) metadata.resolution = ResolutionOf(main->directory);
  return static_cast<int>(std::min<uint64_t>(main->directory.Whole(TIFFTAG_ORIENTATION, 1), 9));
}

void RefreshExif(PictureInfo& info) {
  std::string& exif = info.metadata.tags.exif;
  const Directory main = Unpack(exif);
  const auto put = [&](const Field* old, const Field& field) {
    if (old == nullptr || old->type != field.type || old->bytes.size() < field.bytes.size()) return;
    exif.replace(old->position, field.bytes.size(), exif[0] == 'M' ? field.Swapped() : field.bytes);
  };
  const auto put_whole = [&](const Directory* directory, uint16_t tag, uint64_t value) {
    for (const uint16_t type : {Field::kShort, Field::kLong}) {
      if (directory != nullptr) put(directory->Find(tag), Field::Wholes(type, {value}));
    }
  };
  put_whole(&main, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
  put_whole(&main, TIFFTAG_IMAGEWIDTH, info.width);
  put_whole(&main, TIFFTAG_IMAGELENGTH, info.height);
  put_whole(main.Child(kExifDirectory), EXIFTAG_PIXELXDIMENSION, info.width);
  put_whole(main.Child(kExifDirectory), EXIFTAG_PIXELYDIMENSION, info.height);
  // Equal numbers stay true under any turn, even where another part of the file has others.
  const std::optional<Resolution>& r = info.metadata.resolution;
  if (r && (r->x != r->y || main.Number(TIFFTAG_XRESOLUTION) != main.Number(TIFFTAG_YRESOLUTION))) {
    put(main.Find(TIFFTAG_XRESOLUTION), Field::Rational(r->x));
    put(main.Find(TIFFTAG_YRESOLUTION), Field::Rational(r->y));
    put_whole(&main, TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE + static_cast<int>(r->unit));
  }
}

bool SaysAnything(const Directory& exif) {
  constexpr std::array<uint16_t, 14> kRoutine = {
      TIFFTAG_IMAGEWIDTH,      TIFFTAG_IMAGELENGTH,
      TIFFTAG_ORIENTATION,     TIFFTAG_XRESOLUTION,
      TIFFTAG_YRESOLUTION,     TIFFTAG_RESOLUTIONUNIT,
      TIFFTAG_SOFTWARE,        TIFFTAG_YCBCRPOSITIONING,
      EXIFTAG_EXIFVERSION,     EXIFTAG_COMPONENTSCONFIGURATION,
      EXIFTAG_FLASHPIXVERSION, EXIFTAG_COLORSPACE,
      EXIFTAG_PIXELXDIMENSION, EXIFTAG_PIXELYDIMENSION};
  const auto telling = [&](const auto& entry) {
    return std::count(kRoutine.begin(), kRoutine.end(), entry.first) == 0;
  };
  return std::any_of(exif.fields.begin(), exif.fields.end(), telling) ||
         std::any_of(exif.children.begin(), exif.children.end(), SaysAnything);
}

}  // namespace hingerot::files
