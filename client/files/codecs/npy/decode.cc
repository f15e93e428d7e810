// The pages of an array.
#include <algorithm>

#include "absl/strings/str_join.h"
#include "client/files/codecs/npy/header.h"
#include "core/support/byte_size.h"

namespace hingerot::files {
namespace {

// Whether an array of three axes is likelier to hold its channels or its frames first.
bool SeemsStacked(const std::vector<uint64_t>& shape) {
  return shape.size() == 3 && shape[2] > 4 &&
         (shape[0] <= 4 || shape[1] == shape[2] || shape[2] > 16);
}

absl::StatusOr<ArrayLayout> ChooseLayout(const NpyHeader& header, const ReadOptions& options) {
  const int rank = static_cast<int>(header.shape.size());
  if (rank < 2 || (rank > 3 && !options.axes)) {
    return Invalid("the array is ", rank, "-dimensional, and a picture is HxW or HxWxC",
                   rank > 3 ? "; name its rows and columns with --axes, such as --axes 1,2" : "");
  }
  ArrayLayout layout = {header.shape};
  if (!options.axes) return layout;
  const auto [rows, columns] = *options.axes;
  if (std::min(rows, columns) < -rank || std::max(rows, columns) >= rank ||
      (rows - columns) % rank == 0) {
    return Invalid("--axes needs two different axes from ", -rank, " to ", rank - 1,
                   " for an array of ", absl::StrJoin(header.shape, "x"));
  }
  layout.rows = (rows + rank) % rank;
  layout.columns = (columns + rank) % rank;
  const uint64_t most_channels = kMaxPixelBytes / SampleBytes(header.type);
  if (options.folds_axes && layout.channels() <= most_channels) return layout;
  layout.page_axes = std::max(layout.rows, layout.columns) - 1;
  while (layout.channels() > most_channels) ++layout.page_axes;
  if (layout.pages() == 1) layout.page_axes = 0;
  return layout;
}

class NpyDecoder final : public Decoder {
 public:
  absl::Status Open(Decoding& d, Contents& contents) override {
    HINGEROT_ASSIGN_OR_RETURN(header_, ReadNpyHeader(d));
    HINGEROT_ASSIGN_OR_RETURN(layout_, ChooseLayout(header_, d.options));
    const std::vector<uint64_t>& shape = header_.shape;
    const bool seems_stacked = !d.options.axes && SeemsStacked(shape);
    const absl::Status size = CheckSize(shape[layout_.columns], shape[layout_.rows],
                                        layout_.channels(), header_.type, d.options.max_bytes);
    if (!size.ok() && seems_stacked)
      return Invalid(size.message(), "; without --axes, channels are the last axis");
    HINGEROT_RETURN_IF_ERROR(size);
    uint64_t bytes = SampleBytes(header_.type);
    for (const uint64_t length : shape) {
      if (__builtin_mul_overflow(bytes, length, &bytes)) return d.CutOff();
    }
    if (bytes == 0) return Invalid("the array is empty");
    if (!d.file.Holds(header_.bytes, bytes)) return d.CutOff();
    slabs_.emplace(layout_, SampleBytes(header_.type), header_.fortran_order);
    if (slabs_->bytes() > d.options.max_bytes) {
      return absl::ResourceExhaustedError(
          Cat("the array's pages are interleaved over ", support::FormatBytes(slabs_->bytes()),
              ", and the limit is ", support::FormatBytes(d.options.max_bytes),
              "; save it in C order, with the stack's axes first"));
    }
    contents.pages = layout_.pages();
    if (seems_stacked) {
      d.notes.Add(Cat("the array is read as ", shape[0], " rows, ", shape[1], " columns and ",
                      shape[2], " channels; --axes 1,2 turns its last two axes instead"));
    }
    if (d.file.Read(header_.bytes + bytes, kNpyMagic.size()) == kNpyMagic) {
      d.notes.Add("only the first of several arrays is used", Loss::kValues);
    }
    return absl::OkStatus();
  }

  absl::Status Read(uint64_t page, Decoding& d) override {
    const std::vector<uint64_t>& shape = header_.shape;
    HINGEROT_RETURN_IF_ERROR(
        d.Allocate(shape[layout_.columns], shape[layout_.rows], layout_.channels(), header_.type));
    std::string& pixels = d.picture.pixels;
    const uint64_t offset = header_.bytes + page / slabs_->pages() * slabs_->bytes();
    if (slabs_->is_page()) {
      d.file.Copy(offset, pixels.size(), pixels.data());
    } else {
      if (std::exchange(slab_offset_, offset) != offset)
        slab_ = d.file.Read(offset, slabs_->bytes());
      if (slab_.size() < slabs_->bytes()) return d.CutOff();
      slabs_->Gather(slab_.data(), page, pixels.data());
      if ((page + 1) % slabs_->pages() == 0) std::string().swap(slab_);
    }
    if (header_.big_endian) SwapBytes(d.row(0), pixels.size(), SampleBytes(header_.type));
    if (header_.is_bool) {
      for (char& sample : pixels) sample = sample != 0 ? 1 : 0;
      d.metadata().is_bool = true;
      d.SetBitDepth(1);
    }
    const bool is_picture = shape.size() <= 3 && layout_ == ArrayLayout{shape};
    if (!is_picture) d.metadata().array = layout_;
    d.metadata().channel_axis = is_picture && shape.size() == 3 && shape[2] == 1;
    return absl::OkStatus();
  }

 private:
  NpyHeader header_;
  ArrayLayout layout_;
  std::optional<Slabs> slabs_;
  std::string slab_;
  uint64_t slab_offset_ = 0;
};

}  // namespace

std::unique_ptr<Decoder> MakeNpyDecoder() { return std::make_unique<NpyDecoder>(); }

}  // namespace hingerot::files
