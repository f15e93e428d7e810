#include "client/files/tags/xmp.h"

#include "client/files/base/fraction.h"
#include "client/files/base/text.h"
#include "client/files/tags/markup.h"

namespace hingerot::files {
namespace {

std::string Rational(double value) {
  const Fraction fraction = ToFraction(value, UINT32_MAX);
  return Cat(fraction.numerator, "/", fraction.denominator);
}

}  // namespace

void ImportXmp(std::string_view xmp, Tags& tags, Notes& notes) {
  tags.xmp = xmp;
  for (const char* name : {"xmp:Thumbnails", "xap:Thumbnails"}) {
    if (RemoveElement(tags.xmp, name)) notes.Add(kThumbnailNote);
  }
}

void RefreshXmp(PictureInfo& info) {
  std::string& xmp = info.metadata.tags.xmp;
  if (xmp.empty()) return;
  SetValue(xmp, "tiff:Orientation", "1");
  for (const char* name : {"tiff:ImageWidth", "exif:PixelXDimension"})
    SetValue(xmp, name, Cat(info.width));
  for (const char* name : {"tiff:ImageLength", "tiff:ImageHeight", "exif:PixelYDimension"}) {
    SetValue(xmp, name, Cat(info.height));
  }
  const std::optional<Resolution>& r = info.metadata.resolution;
  if (r && r->x != r->y) {
    SetValue(xmp, "tiff:XResolution", Rational(r->x));
    SetValue(xmp, "tiff:YResolution", Rational(r->y));
    SetValue(xmp, "tiff:ResolutionUnit", Cat(static_cast<int>(r->unit) + 1));
  }
}

}  // namespace hingerot::files
