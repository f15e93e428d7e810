#include "client/files/codecs/jpeg/segments.h"

#include "client/files/tags/exif.h"
#include "client/files/tags/photoshop.h"
#include "client/files/tags/xmp.h"

namespace hingerot::files {
namespace {

using namespace std::string_view_literals;

constexpr uint8_t kApp0 = 0xe0;
constexpr uint8_t kComment = 0xfe;
constexpr size_t kMaxSegmentBytes = 65533;
constexpr std::string_view kXmp = "http://ns.adobe.com/xap/1.0/\0"sv;
constexpr std::string_view kPhotoshop = "Photoshop 3.0\0"sv;
constexpr std::string_view kPictureList = "MPF\0"sv;

// The list has 16 bytes for each picture. They start with its kind, which is 0x01nnnn for a
// preview.
void NoteOtherPictures(std::string_view list, Notes& notes) {
  constexpr uint16_t kEntriesTag = 0xb002;
  const Directory directory = Unpack(list);
  const Field* entries = directory.Find(kEntriesTag);
  if (entries == nullptr)
    return notes.Add("only the first of several pictures is used", Loss::kPages);
  for (size_t at = 16; at + 16 <= entries->bytes.size(); at += 16) {
    const bool is_preview = entries->bytes[at + (list[0] == 'M' ? 1 : 2)] == 1;
    notes.Add(is_preview ? kThumbnailNote : "only the first of several pictures is used",
              is_preview ? Loss::kNone : Loss::kPages);
  }
}

}  // namespace

bool ImportSegments(const std::vector<JpegSegment>& segments, Decoding& d) {
  Metadata& m = d.metadata();
  std::string resources;
  bool lists_pictures = false;
  for (const auto& [marker, bytes] : segments) {
    const std::string_view data = bytes;
    if (marker == kComment) {
      m.tags.comments.push_back(bytes);
    } else if (data.starts_with(kExifPrefix) && m.tags.exif.empty()) {
      d.orientation = ImportExif(data, m, d.notes);
    } else if (data.starts_with(kXmp) && m.tags.xmp.empty()) {
      ImportXmp(data.substr(kXmp.size()), m.tags, d.notes);
    } else if (data.starts_with(kPhotoshop)) {
      resources += data.substr(kPhotoshop.size());
    } else if (data.starts_with(kPictureList)) {
      NoteOtherPictures(data.substr(kPictureList.size()), d.notes);
      lists_pictures = true;
    } else if (data.starts_with("ICC_PROFILE\0"sv)) {
      if (m.icc_profile.empty()) d.notes.Add("the color profile is dropped: it is damaged");
    } else if (data.starts_with("JFXX\0"sv)) {
      d.notes.Add(kThumbnailNote);
    } else if (marker != kApp0 && !data.starts_with("Adobe") && !data.starts_with("Ducky") &&
               data.find_first_not_of('\0') !=
                   std::string_view::npos) {  // Those describe the encoding.
      d.notes.Add(Cat("the APP", marker - kApp0, " segment ",
                      Excerpt(data.substr(0, data.find('\0'))), " is dropped"),
                  Loss::kTags);
    }
  }
  ImportResources(resources, m.tags, d.notes);
  return lists_pictures;
}

std::vector<JpegSegment> ExportSegments(const Tags& tags) {
  std::vector<JpegSegment> segments;
  const auto add = [&](uint8_t marker, std::string_view prefix, std::string_view data) {
    const size_t room = kMaxSegmentBytes - prefix.size();
    for (size_t at = 0; at < data.size(); at += room)
      segments.push_back({marker, Cat(prefix, data.substr(at, room))});
  };
  add(kApp0 + 1, kExifPrefix, tags.exif);
  add(kApp0 + 1, kXmp, tags.xmp);
  add(kApp0 + 13, kPhotoshop, IptcResource(tags.iptc) + tags.photoshop);
  for (const std::string& comment : tags.comments) add(kComment, "", comment);
  return segments;
}

}  // namespace hingerot::files
