// An array, or its bare samples. Pages that came from an array go back on their own axes, and any
// other series gains a first axis.
#include "client/files/codecs/encode.h"

#include "client/files/codecs/npy/header.h"

namespace hingerot::files {
namespace {

absl::StatusOr<ArrayLayout> LayoutOf(const PictureInfo& info) {
  ArrayLayout layout = info.metadata.array.value_or(
      ArrayLayout{std::vector<uint64_t>(info.metadata.channel_axis ? 3 : 2, 1)});
  layout.shape[layout.rows] = info.height;
  layout.shape[layout.columns] = info.width;
  if (layout.channels() == static_cast<uint64_t>(info.channels)) return layout;
  const std::vector<size_t> others = layout.OtherAxes();
  if (others.size() == layout.page_axes) {
    layout.shape.push_back(info.channels);
  } else {
    layout.shape[others.back()] = info.channels;
  }
  if (layout.channels() == static_cast<uint64_t>(info.channels)) return layout;
  return Invalid("the array's axes have no place for ", info.channels, " channels");
}

class ArrayEncoder final : public Encoder {
 public:
  ArrayEncoder(const Target& target, bool has_header) : Encoder(target), has_header_(has_header) {}

  absl::Status Add(const Encoding& e) override {
    if (pages_ == 0) HINGEROT_RETURN_IF_ERROR(Start(e.info));
    const uint64_t page = pages_++;
    if (slabs_->is_page()) return to_.file.Write(e.pixels);
    slab_.resize(slabs_->bytes());
    slabs_->Scatter(e.pixels.data(), page, slab_.data());
    return pages_ % slabs_->pages() == 0 ? to_.file.Write(slab_) : absl::OkStatus();
  }

  absl::Status Finish() override {
    return has_header_ && gains_axis_ ? to_.CorrectHeader(pages_, 0, Header(pages_))
                                      : absl::OkStatus();
  }

 private:
  absl::Status Start(const PictureInfo& info) {
    info_ = info;
    HINGEROT_ASSIGN_OR_RETURN(layout_, LayoutOf(info));
    gains_axis_ = to_.series && layout_.page_axes == 0;
    if (layout_.page_axes > 0 && (!to_.series || to_.series->count != layout_.pages())) {
      return absl::InternalError("some pages of the array are missing");
    }
    slabs_.emplace(layout_, SampleBytes(info.sample_type));
    if (!has_header_) return absl::OkStatus();
    HINGEROT_ASSIGN_OR_RETURN(const uint64_t expected, gains_axis_ ? to_.ExpectedPages() : 0);
    return to_.file.Write(Header(expected));
  }

  std::string Header(uint64_t pages) const {
    std::vector<uint64_t> shape = layout_.shape;
    if (gains_axis_) shape.insert(shape.begin(), pages);
    return WriteNpyHeader(info_, shape);
  }

  const bool has_header_;
  PictureInfo info_;
  ArrayLayout layout_;
  bool gains_axis_ = false;
  std::optional<Slabs> slabs_;
  std::string slab_;
  uint64_t pages_ = 0;
};

}  // namespace

std::unique_ptr<Encoder> MakeNpyEncoder(const Target& target) {
  return std::make_unique<ArrayEncoder>(target, true);
}

std::unique_ptr<Encoder> MakeRawEncoder(const Target& target) {
  return std::make_unique<ArrayEncoder>(target, false);
}

}  // namespace hingerot::files
