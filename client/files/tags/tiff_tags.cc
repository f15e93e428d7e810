#include "client/files/tags/tiff_tags.h"

#include <tiff.h>

#include <algorithm>
#include <initializer_list>

#include "client/files/base/bytes.h"
#include "client/files/base/text.h"
#include "client/files/tags/description.h"
#include "client/files/tags/exif.h"
#include "client/files/tags/photoshop.h"
#include "client/files/tags/xmp.h"

namespace hingerot::files {
namespace {

constexpr uint16_t kNoDataTag = 42113;

bool IsWithin(uint16_t tag, std::initializer_list<std::pair<uint16_t, uint16_t>> ranges) {
  return std::any_of(ranges.begin(), ranges.end(), [tag](const auto& range) {
    return tag >= range.first && tag <= range.second;
  });
}

// These point into the file, or hold pixels or geometry in a form that we cannot turn.
bool IsBoundToFile(uint16_t tag, const Field& field) {
  return field.type == Field::kDirectory || field.type == Field::kDirectory8 ||
         IsWithin(tag, {{400, 400},        // A fax profile's own directory.
                        {33628, 33631},    // MetaMorph.
                        {33920, 33920},    // Intergraph's matrix.
                        {34361, 34362},    // FluoView.
                        {34412, 34412},    // Zeiss LSM.
                        {37724, 37724},    // Photoshop's layers.
                        {50706, 50837},    // DNG.
                        {50844, 50844},    // A satellite's camera model.
                        {65420, 65458}});  // Hamamatsu NDPI.
}

// Exif has the same tags: description, make, model, software, date, artist, host, ratings,
// copyright, and Windows' title to subject.
bool IsExifTag(uint16_t tag) {
  return IsWithin(
      tag, {{270, 272}, {305, 306}, {315, 316}, {18246, 18249}, {33432, 33432}, {40091, 40095}});
}

// ImageJ's data is a header of kinds and their numbers, then that many parts of each kind. It has
// the byte order of its file, though its type is bytes.
void ImportImageJData(Directory& directory, bool big_endian, Notes& notes) {
  const Field* lengths = directory.Find(kImageJLengthsTag);
  const auto found = directory.fields.find(kImageJDataTag);
  if (lengths == nullptr || found == directory.fields.end()) return;
  std::string& data = found->second.bytes;
  size_t at = lengths->whole(0) / 4 * 4;
  if (at > data.size()) return;
  if (big_endian) SwapBytes(MutableBytes(data), at, 4);
  const std::string header = data.substr(0, at);
  for (size_t i = 4, part = 1; i + 8 <= header.size(); i += 8) {
    const std::string kind(header.rend() - i - 4, header.rend() - i);
    if (kind == "roi " || kind == "over")
      notes.Add("the ImageJ selection and overlay are not turned");
    const int unit = kind == "rang"                                       ? 8
                     : kind == "info" || kind == "labl" || kind == "prop" ? 2
                                                                          : 1;
    for (auto left = Load<uint32_t>(&header[i + 4]); left > 0 && part < lengths->count(); --left) {
      const size_t size = std::min<uint64_t>(lengths->whole(part++), data.size() - at);
      if (big_endian) SwapBytes(MutableBytes(data) + at, size / unit * unit, unit);
      at += size;
    }
  }
}

}  // namespace

bool IsLayoutTag(uint16_t tag) {
  return IsWithin(tag, {{TIFFTAG_OSUBFILETYPE, TIFFTAG_FILLORDER},
                        {TIFFTAG_STRIPOFFSETS, TIFFTAG_STRIPBYTECOUNTS},
                        {TIFFTAG_PLANARCONFIG, TIFFTAG_PLANARCONFIG},
                        {TIFFTAG_FREEOFFSETS, TIFFTAG_FREEBYTECOUNTS},
                        {TIFFTAG_GROUP3OPTIONS, TIFFTAG_GROUP4OPTIONS},
                        {TIFFTAG_PREDICTOR, TIFFTAG_PREDICTOR},
                        {TIFFTAG_COLORMAP, TIFFTAG_COLORMAP},
                        {TIFFTAG_TILEWIDTH, TIFFTAG_SUBIFD},
                        {TIFFTAG_EXTRASAMPLES, TIFFTAG_SAMPLEFORMAT},
                        {TIFFTAG_JPEGTABLES, TIFFTAG_JPEGTABLES},
                        {TIFFTAG_JPEGPROC, TIFFTAG_REFERENCEBLACKWHITE},
                        {TIFFTAG_MATTEING, TIFFTAG_TILEDEPTH},
                        {TIFFTAG_LERC_PARAMETERS, TIFFTAG_LERC_PARAMETERS}});
}

bool IsAboutSubject(uint16_t tag) {
  return IsExifTag(tag) || tag == kExifDirectory || tag == kGpsDirectory ||
         tag == TIFFTAG_XMLPACKET || tag == TIFFTAG_RICHTIFFIPTC;
}

void ImportTiffTags(Directory directory, bool big_endian, Metadata& m, Notes& notes) {
  ImportImageJData(directory, big_endian, notes);
  m.resolution = ResolutionOf(directory);
  const bool one_description = directory.fields.count(TIFFTAG_IMAGEDESCRIPTION) == 1;
  Directory exif = {{}, std::move(directory.children)};
  Directory own;
  std::vector<std::string> dropped;
  for (auto& [tag, field] : directory.fields) {
    const bool is_resolution =
        tag == TIFFTAG_XRESOLUTION || tag == TIFFTAG_YRESOLUTION || tag == TIFFTAG_RESOLUTIONUNIT;
    // Equal resolutions with no unit mean nothing to other formats, and are ImageJ's scale.
    // Such a depth as 12 bits stays with a page that has tags of a TIFF, so it must have one.
    const bool is_odd_depth = tag == TIFFTAG_BITSPERSAMPLE && field.whole() % 8 != 0;
    if ((IsLayoutTag(tag) && !is_odd_depth) || (is_resolution && m.resolution)) continue;
    if (tag == TIFFTAG_ICCPROFILE) {
      m.icc_profile = std::move(field.bytes);
    } else if (tag == TIFFTAG_XMLPACKET) {
      ImportXmp(field.text(), m.tags, notes);
    } else if (tag == TIFFTAG_RICHTIFFIPTC) {
      m.tags.iptc = big_endian ? field.Swapped() : field.bytes;  // Bytes, often declared as longs.
    } else if (tag == TIFFTAG_PHOTOSHOP) {
      ImportResources(field.bytes, m.tags, notes);
    } else if (tag == kNoDataTag) {
      m.no_data = field.text();
    } else if (tag == TIFFTAG_XPOSITION || tag == TIFFTAG_YPOSITION) {
      if (field.number() != 0) notes.Add("the picture's offset on its page is dropped");
    } else if (IsBoundToFile(tag, field)) {
      dropped.push_back(Cat(tag));
    } else {
      const bool shared = tag == TIFFTAG_IMAGEDESCRIPTION
                              ? one_description && DialectOf(field.text()) == Dialect::kPlainText
                              : IsExifTag(tag);
      (shared ? exif : own).fields.emplace(tag, std::move(field));
    }
  }
  m.tags.exif = Pack(exif);
  m.tags.tiff = Pack(own);
  if (!dropped.empty()) {
    notes.Add(
        Cat("TIFF tags that would not be true of the turned file are dropped: ", ListOf(dropped)),
        Loss::kTags);
  }
}

Directory ExportTiffTags(const PictureInfo& info, Notes& notes) {
  const Metadata& m = info.metadata;
  Directory directory = Unpack(m.tags.exif);
  directory.fields.merge(Unpack(m.tags.tiff).fields);
  std::erase_if(directory.fields, [](const auto& entry) {
    return IsLayoutTag(entry.first) || IsBoundToFile(entry.first, entry.second) ||
           entry.first == kExifDirectory || entry.first == kGpsDirectory;
  });
  const Directory* camera = directory.Child(kExifDirectory);
  if (camera != nullptr && camera->Find(EXIFTAG_MAKERNOTE) != nullptr) {
    notes.Add("the camera's maker note is moved, and some programs may no longer read it");
  }
  // These have a value for each channel, and a fill may have added one.
  for (auto& [tag, field] : directory.fields) {
    if (!IsWithin(tag, {{TIFFTAG_MINSAMPLEVALUE, TIFFTAG_MAXSAMPLEVALUE},
                        {TIFFTAG_SMINSAMPLEVALUE, TIFFTAG_SMAXSAMPLEVALUE}}))
      continue;
    if (field.count() < 2) continue;
    const size_t size = field.bytes.size() / field.count();
    while (field.bytes.size() < size * info.channels) field.bytes += field.bytes.substr(0, size);
  }
  const auto set = [&](uint16_t tag, uint16_t type, const std::string& bytes) {
    if (!bytes.empty()) directory.Set(tag, {type, bytes});
  };
  set(TIFFTAG_ICCPROFILE, Field::kUndefined, m.icc_profile);
  set(TIFFTAG_XMLPACKET, Field::kByte, m.tags.xmp);
  set(TIFFTAG_RICHTIFFIPTC, Field::kUndefined, m.tags.iptc);
  set(TIFFTAG_PHOTOSHOP, Field::kByte, m.tags.photoshop);
  if (!m.no_data.empty()) directory.Set(kNoDataTag, Field::Text(m.no_data));
  if (m.resolution) {
    directory.Set(TIFFTAG_XRESOLUTION, Field::Rational(m.resolution->x));
    directory.Set(TIFFTAG_YRESOLUTION, Field::Rational(m.resolution->y));
    directory.Set(
        TIFFTAG_RESOLUTIONUNIT,
        Field::Wholes(Field::kShort, {RESUNIT_NONE + static_cast<uint64_t>(m.resolution->unit)}));
  }
  return directory;
}

}  // namespace hingerot::files
