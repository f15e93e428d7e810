// Finds the pages of a TIFF.
#include <algorithm>
#include <unordered_set>

#include "client/files/codecs/tiff/page.h"
#include "client/files/tags/description.h"
#include "client/files/tags/tags.h"
#include "client/files/tags/tiff_tags.h"

namespace hingerot::files {
namespace {

constexpr uint16_t kMetaMorphPlanesTag = 33629;  // It has a value for each.
constexpr uint64_t kMaxPages = 1 << 24;

// A directory that holds pages.
struct Place {
  uint64_t offset = 0;
  uint64_t pages = 1;
};

bool IsReduced(const Directory& directory) {
  return (directory.Whole(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0 ||
         directory.Whole(TIFFTAG_OSUBFILETYPE) == OFILETYPE_REDUCEDIMAGE;
}

class TiffDecoder final : public Decoder {
 public:
  absl::Status Open(Decoding& d, Contents& contents) override {
    reader_ = DirectoryReader::Open(d.file);
    if (!reader_) return d.CutOff();
    const absl::Status chain = FindPlaces(d);
    if (places_.empty()) return chain.ok() ? d.Damaged("it holds no picture") : chain;
    const auto first = reader_->Read(places_[0].offset);
    if (!first) return d.CutOff();
    if (const Field* description = first->directory.Find(TIFFTAG_IMAGEDESCRIPTION)) {
      if (DialectOf(description->text()) == Dialect::kImageJ) scale_ = *description;
    }
    HINGEROT_RETURN_IF_ERROR(FindRun(first->directory, d));
    contents.pages = 0;
    for (const Place& place : places_) contents.pages += place.pages;
    if (contents.pages > kMaxPages) return d.Unsupported(Cat("over ", kMaxPages, " pages"));
    if (chain.ok() || run_bytes_ != 0) return absl::OkStatus();
    const std::string fault = Cat(chain.message(), " after page ", contents.pages);
    if (d.options.all_pages) return absl::DataLossError(fault + "; rotate --pages N can read one");
    d.notes.Add(fault, Loss::kPages);
    return absl::OkStatus();
  }

  absl::Status Read(uint64_t page, Decoding& d) override {
    for (; page >= first_page_ + places_[place_].pages; ++place_) {
      first_page_ += places_[place_].pages;
      file_.reset();
    }
    if (!file_) HINGEROT_RETURN_IF_ERROR(Enter(places_[place_].offset, d));
    const uint64_t slice = page - first_page_;
    Directory tags = directory_;
    if (!d.options.all_pages && scale_) tags.Set(TIFFTAG_IMAGEDESCRIPTION, *scale_);
    if (d.options.all_pages && slice > 0) {
      for (const uint16_t tag :
           {uint16_t{TIFFTAG_IMAGEDESCRIPTION}, kImageJLengthsTag, kImageJDataTag}) {
        tags.fields.erase(tag);
      }
    }
    ImportTiffTags(std::move(tags), reader_->big_endian(), d.metadata(), d.notes);
    HINGEROT_RETURN_IF_ERROR(DecodeTiffPage(
        *file_, directory_, run_bytes_ != 0 ? Slice{0, slice * run_bytes_} : Slice{slice, 0}, d));
    if (has_stale_description_) DetachPage(d.metadata(), d.notes);
    if (d.orientation != ORIENTATION_TOPLEFT) ForgetPlaces(d.metadata(), d.notes);
    return absl::OkStatus();
  }

 private:
  // Follows the chain of directories, and their SubIFDs. An error leaves what was found before it.
  absl::Status FindPlaces(Decoding& d) {
    const auto wanted = [](uint16_t tag) {
      return tag == TIFFTAG_SUBFILETYPE || tag == TIFFTAG_OSUBFILETYPE || tag == TIFFTAG_SUBIFD ||
             tag == TIFFTAG_IMAGEDEPTH || tag == TIFFTAG_IMAGEWIDTH;
    };
    std::unordered_set<uint64_t> seen = {0};
    std::vector<uint64_t> waiting = {reader_->first()};
    std::vector<Place> reduced;
    absl::Status status;
    while (!waiting.empty() && status.ok()) {
      const uint64_t offset = waiting.back();
      waiting.pop_back();
      if (!seen.insert(offset).second) continue;
      const auto found = reader_->Read(offset, wanted);
      if (!found || found->directory.Find(TIFFTAG_IMAGEWIDTH) == nullptr) {
        const bool is_empty = found && found->next == 0 && !places_.empty();
        if (!is_empty) status = found ? d.Damaged("a directory has no picture") : d.CutOff();
        continue;
      }
      const Directory& directory = found->directory;
      const uint64_t depth =
          std::clamp<uint64_t>(directory.Whole(TIFFTAG_IMAGEDEPTH), 1, kMaxPages + 1);
      (IsReduced(directory) ? reduced : places_).push_back({offset, depth});
      waiting.push_back(found->next);
      const Field* children = directory.Find(TIFFTAG_SUBIFD);
      for (size_t i = children != nullptr ? children->count() : 0;
           i-- > 0 && waiting.size() < kMaxPages;) {
        waiting.push_back(children->whole(i));
      }
    }
    if (places_.empty() && status.ok()) places_.swap(reduced);
    if (!reduced.empty()) d.notes.Add(kThumbnailNote);
    return status;
  }

  // ImageJ, MetaMorph and tifffile can write one directory, with the other pages right after the
  // pixels of its own.
  absl::Status FindRun(const Directory& first, Decoding& d) {
    const uint64_t samples = first.Whole(TIFFTAG_IMAGEWIDTH) * first.Whole(TIFFTAG_IMAGELENGTH) *
                             first.Whole(TIFFTAG_SAMPLESPERPIXEL, 1);
    const Field* description = first.Find(TIFFTAG_IMAGEDESCRIPTION);
    const Field* planes = first.Find(kMetaMorphPlanesTag);
    const uint64_t promised = planes != nullptr        ? planes->count()
                              : description != nullptr ? PromisedPages(description->text(), samples)
                                                       : 1;
    if (promised <= places_.size() || places_[0].pages > 1) return absl::OkStatus();
    const uint64_t bytes = samples * (first.Whole(TIFFTAG_BITSPERSAMPLE) / 8);
    const uint64_t start = first.Whole(TIFFTAG_STRIPOFFSETS);
    const bool plain = first.Whole(TIFFTAG_COMPRESSION, COMPRESSION_NONE) == COMPRESSION_NONE &&
                       bytes != 0 && start != 0;
    uint64_t end = std::max(start, d.file.size());
    for (const Place& place : places_) {
      if (place.offset > start) end = std::min(end, place.offset);
    }
    const uint64_t held = plain ? (end - start) / bytes : 0;
    if (held >= promised) {
      places_ = {{places_[0].offset, promised}};
      run_bytes_ = bytes;
      return absl::OkStatus();
    }
    if (held > places_.size() && end == d.file.size() && d.options.all_pages) return d.CutOff();
    // Programs that save some pages of a stack often copy its description.
    has_stale_description_ = true;
    d.notes.Add(
        Cat("the description promises ", promised, " pages, and the file lists ", places_.size()),
        held > places_.size() ? Loss::kPages : Loss::kNone);
    return absl::OkStatus();
  }

  absl::Status Enter(uint64_t offset, Decoding& d) {
    auto found = reader_->Read(offset);
    if (!found) return d.CutOff();
    if (!found->whole) d.notes.Add("TIFF tags that cannot be read are dropped", Loss::kTags);
    directory_ = std::move(found->directory);
    if (place_ == 0 && offset != reader_->first()) InheritTags();
    file_.emplace(d.file, offset, /*chops_strips=*/directory_.Whole(TIFFTAG_IMAGEDEPTH) <= 1);
    return absl::OkStatus();
  }

  // A thumbnail that comes first holds the author, the date and the like.
  void InheritTags() {
    auto thumbnail = reader_->Read(reader_->first(), [&](uint16_t tag) {
      return IsAboutSubject(tag) && directory_.Find(tag) == nullptr &&
             directory_.Child(tag) == nullptr;
    });
    if (!thumbnail) return;
    for (auto& [tag, field] : thumbnail->directory.fields) {
      if (tag != TIFFTAG_IMAGEDESCRIPTION || DialectOf(field.text()) == Dialect::kPlainText) {
        directory_.fields.emplace(tag, std::move(field));
      }
    }
    for (Directory& child : thumbnail->directory.children)
      directory_.children.push_back(std::move(child));
  }

  std::optional<DirectoryReader> reader_;
  std::vector<Place> places_;
  uint64_t run_bytes_ = 0;      // Of each page, if they follow one directory.
  std::optional<Field> scale_;  // ImageJ's description, whose units hold for every page.
  bool has_stale_description_ = false;

  size_t place_ = 0;
  uint64_t first_page_ = 0;  // Of that place.
  Directory directory_;
  std::optional<TiffFile> file_;
};

}  // namespace

std::unique_ptr<Decoder> MakeTiffDecoder() { return std::make_unique<TiffDecoder>(); }

}  // namespace hingerot::files
