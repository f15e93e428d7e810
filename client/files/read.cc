#include "client/files/read.h"

#include "client/files/pixels/upright.h"
#include "client/files/tags/tags.h"
#include "core/support/byte_size.h"

namespace hingerot::files {
namespace {

// A state holds 16 MiB of metadata, and a JPEG a profile of nearly as much.
constexpr size_t kMaxProfileBytes = size_t{15} << 20;

absl::StatusOr<Picture> ReadFirst(InputFile& file, Notes& notes, uint64_t max_bytes) {
  HINGEROT_ASSIGN_OR_RETURN(PageReader reader, PageReader::Open(file, {max_bytes}, notes));
  if (reader.contents().pages > 1) notes.Add(reader.OnlyFirstNote(), Loss::kPages);
  return reader.Read(0, notes);
}

}  // namespace

// In both, a failure of the disk is the cause of any other.
absl::StatusOr<PageReader> PageReader::Open(InputFile& file, const ReadOptions& options,
                                            Notes& notes) {
  const absl::StatusOr<const Format*> format = Recognize(file);
  HINGEROT_RETURN_IF_ERROR(file.status());
  HINGEROT_RETURN_IF_ERROR(format.status());
  PageReader reader(file, **format, options);
  Decoding d = {reader.format().name(), file, options, notes};
  const absl::Status opened = reader.decoder_->Open(d, reader.contents_);
  HINGEROT_RETURN_IF_ERROR(file.status());
  HINGEROT_RETURN_IF_ERROR(opened);
  return reader;
}

absl::StatusOr<Picture> PageReader::Read(uint64_t page, Notes& notes) {
  Decoding d = {format_->name(), *file_, options_, notes};
  const absl::Status decoded = decoder_->Read(page, d);
  HINGEROT_RETURN_IF_ERROR(file_->status());
  HINGEROT_RETURN_IF_ERROR(decoded);
  TurnUpright(d.orientation, d.picture);
  CompletePalette(d.picture);
  if (contents_.pages > 1 && !options_.all_pages) DetachPage(d.metadata(), notes);
  if (d.metadata().icc_profile.size() > kMaxProfileBytes) {
    d.metadata().icc_profile.clear();
    notes.Add(
        Cat("the color profile is dropped: it is over ", support::FormatBytes(kMaxProfileBytes)),
        Loss::kValues);
  }
  HINGEROT_RETURN_IF_ERROR(Validate(d.picture.info));
  return std::move(d.picture);
}

std::string PageReader::OnlyFirstNote() const {
  return Cat("only the first of ", contents_.pages, contents_.plays ? " frames" : " pages",
             " is used");
}

absl::StatusOr<Picture> DecodePicture(std::string_view bytes, Notes& notes, uint64_t max_bytes) {
  InputFile file(bytes);
  return ReadFirst(file, notes, max_bytes);
}

absl::StatusOr<Picture> ReadPicture(const std::string& path, Notes& notes, uint64_t max_bytes) {
  HINGEROT_ASSIGN_OR_RETURN(const auto file, InputFile::Open(path));
  absl::StatusOr<Picture> picture = ReadFirst(*file, notes, max_bytes);
  if (!picture.ok()) return About(path, picture.status());
  return picture;
}

}  // namespace hingerot::files
