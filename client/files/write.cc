#include "client/files/write.h"

#include "client/files/codecs/formats.h"

namespace hingerot::files {
namespace {

absl::StatusOr<Conversion> Plan(const std::string& path, const PictureInfo& info,
                                const WriteOptions& options) {
  HINGEROT_RETURN_IF_ERROR(CheckPictureFormat(path, options));
  auto conversion = Conversion::For(info, FindFormat(ChosenExtension(path, options))->abilities);
  if (!conversion.ok()) return About(path, conversion.status());
  return conversion;
}

}  // namespace

std::string Extension(std::string_view path) {
  const size_t dot = path.find_last_of("./");
  return dot == std::string_view::npos || path[dot] == '/' ? "" : Lowercase(path.substr(dot + 1));
}

absl::Status CheckPictureFormat(const std::string& path, const WriteOptions& options) {
  if (FindFormat(ChosenExtension(path, options)) == nullptr) {
    return UnknownFormat(path, options, ".png, .tif, .webp, .jpg, .gif, .pnm, .pam or .npy");
  }
  return CheckOptions(path, options);
}

absl::StatusOr<Notes> CheckWritable(const std::string& path, const PictureInfo& info,
                                    const WriteOptions& options) {
  HINGEROT_ASSIGN_OR_RETURN(const Conversion conversion, Plan(path, info, options));
  return conversion.notes();
}

absl::Status WritePicture(const std::string& path, const PictureInfo& info, std::string_view pixels,
                          const WriteOptions& options) {
  HINGEROT_ASSIGN_OR_RETURN(const Conversion conversion, Plan(path, info, options));
  return FindFormat(ChosenExtension(path, options))->Save(path, conversion, pixels, options);
}

}  // namespace hingerot::files
