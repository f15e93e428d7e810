#include "client/files/tags/photoshop.h"

#include "client/files/base/bytes.h"

namespace hingerot::files {
namespace {

enum Resource : uint16_t {
  kResolution = 0x3ed,
  kIptc = 0x404,
  kOldThumbnail = 0x409,
  kThumbnail = 0x40c,
  kProfile = 0x40f,
  kExif = 0x422,
  kXmp = 0x424,
  kIptcDigest = 0x425,
  kFirstPath = 2000,
  kLastPath = 2997,
};

}  // namespace

// Each is a signature, a number, a name after its length, and data after its length. The name and
// the data are padded to even lengths.
void ImportResources(std::string_view resources, Tags& tags, Notes& notes) {
  while (resources.size() >= 12) {
    const size_t start = 6 + (Bytes(resources)[6] + 2) / 2 * 2 + 4;
    if (start > resources.size()) break;
    const size_t size = LoadBigEndian(&resources[start - 4]);
    if (size > resources.size() - start) break;
    const uint32_t id = LoadBigEndian(&resources[4], 2);
    if (id == kIptc) {
      tags.iptc = resources.substr(start, size);
    } else if (id == kThumbnail || id == kOldThumbnail) {
      notes.Add(kThumbnailNote);
    } else if (id != 0 && id != kResolution && id != kProfile && id != kExif && id != kXmp &&
               id != kIptcDigest) {
      tags.photoshop.append(resources.substr(0, start + size)).append(size % 2, '\0');
      if (id >= kFirstPath && id <= kLastPath) notes.Add("the Photoshop paths are not turned");
    }
    resources.remove_prefix(std::min(start + size + size % 2, resources.size()));
  }
  if (resources.find_first_not_of('\0') != std::string_view::npos) {
    notes.Add("some Photoshop resources are dropped: they are damaged");
  }
}

std::string IptcResource(std::string_view iptc) {
  if (iptc.empty()) return "";
  std::string resource = "8BIM";
  AppendBigEndian(resource, kIptc << 16);  // And an empty name.
  AppendBigEndian(resource, iptc.size());
  return resource.append(iptc).append(iptc.size() % 2, '\0');
}

}  // namespace hingerot::files
