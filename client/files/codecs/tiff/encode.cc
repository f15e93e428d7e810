// libtiff compresses the strips, and the file around them is laid out here: libtiff writes only the
// tags that it knows, and puts a directory between each two pages, which ImageJ shows as pixels.
#include <tiff.h>

#include "client/files/codecs/tiff/strips.h"
#include "client/files/tags/description.h"
#include "client/files/tags/tiff_tags.h"

namespace hingerot::files {
namespace {

using namespace std::string_view_literals;

// Past this, the 32-bit offsets of plain TIFF might not reach the end of the file.
constexpr double kBigTiffBytes = 4e9;

class TiffEncoder final : public Encoder {
 public:
  using Encoder::Encoder;

  absl::Status Add(const Encoding& e) override {
    HINGEROT_ASSIGN_OR_RETURN(const Strips strips, Strips::Plan(e, to_));
    Directory directory = ExportTiffTags(e.info, to_.notes);
    if (link_ == 0) HINGEROT_RETURN_IF_ERROR(Start(strips, directory));
    HINGEROT_RETURN_IF_ERROR(strips.Write(to_, big_, directory));
    if (!pixels_come_first_) return Append(directory);
    // Packed, the directory of an ImageJ page is some 200 bytes.
    waiting_.push_back(LayOut(directory, 16, true).bytes);
    return absl::OkStatus();
  }

  absl::Status Finish() override {
    for (const std::string& directory : waiting_) {
      HINGEROT_RETURN_IF_ERROR(Append(Unpack(Cat(kBigHeader, directory))));
    }
    return absl::OkStatus();
  }

 private:
  static constexpr std::string_view kHeader = "II*\0\0\0\0\0"sv;
  static constexpr std::string_view kBigHeader = "II+\0\10\0\0\0\20\0\0\0\0\0\0\0"sv;

  absl::Status Start(const Strips& strips, const Directory& first) {
    const Field* description = first.Find(TIFFTAG_IMAGEDESCRIPTION);
    pixels_come_first_ = description != nullptr && !strips.is_compressed() &&
                         DialectOf(description->text()) == Dialect::kImageJ;
    constexpr double kTagBytes = 1024;
    constexpr double kWorstGrowth = 1.5;  // Of noise, under LZW.
    const double page =
        static_cast<double>(strips.plain_bytes()) * (strips.is_compressed() ? kWorstGrowth : 1) +
        kTagBytes;
    big_ = to_.series && !to_.series->count;
    big_ |=
        page * static_cast<double>(to_.series ? to_.series->count.value_or(1) : 1) > kBigTiffBytes;
    link_ = big_ ? 8 : 4;
    to_.file.RequireSeeking();
    return to_.file.Write(big_ ? kBigHeader : kHeader);
  }

  absl::Status Append(const Directory& directory) {
    if (to_.file.size() % 2 != 0) HINGEROT_RETURN_IF_ERROR(to_.file.Write("\0"sv));
    const uint64_t offset = to_.file.size();
    const LaidOutDirectory laid = LayOut(directory, offset, big_);
    if (!big_ && offset + laid.bytes.size() > UINT32_MAX) {
      return Invalid(
          "the later pages are far larger than the first, and pass the 4 GiB of a plain "
          "TIFF; write a file for each, as with --pages all -o page_%04d.tif");
    }
    HINGEROT_RETURN_IF_ERROR(to_.file.Write(laid.bytes));
    return to_.file.WriteAt(std::exchange(link_, laid.link), View(&offset, big_ ? 8 : 4));
  }

  bool big_ = false;
  bool pixels_come_first_ = false;
  uint64_t link_ = 0;  // Where the next directory's offset goes.
  std::vector<std::string> waiting_;
};

}  // namespace

std::unique_ptr<Encoder> MakeTiffEncoder(const Target& target) {
  return std::make_unique<TiffEncoder>(target);
}

}  // namespace hingerot::files
