#include "client/cli/service/images.h"

#include <utility>

namespace hingerot::cli {

v1::Image ToImage(files::Picture picture) {
  v1::Image image;
  image.set_width(picture.info.width);
  image.set_height(picture.info.height);
  image.set_channels(picture.info.channels);
  image.set_sample_type(static_cast<v1::SampleType>(picture.info.sample_type));
  image.set_pixels(std::move(picture.pixels));
  return image;
}

files::PictureInfo ToPictureInfo(const v1::PictureInfo& picture, files::Metadata metadata) {
  const bool is_default = picture.sample_type() == v1::SAMPLE_TYPE_UNSPECIFIED;
  return {.width = static_cast<int32_t>(picture.width()),
          .height = static_cast<int32_t>(picture.height()),
          .channels = static_cast<int32_t>(picture.channels()),
          .sample_type = is_default ? files::SampleType::kUint8
                                    : static_cast<files::SampleType>(picture.sample_type()),
          .metadata = std::move(metadata)};
}

}  // namespace hingerot::cli
