#include "client/src/formulas.h"

#include <algorithm>
#include <cmath>
#include <future>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/src/shapes.h"
#include "core/support/sample_type.h"
#include "hingerot/client/internal/batch.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::client::internal {
namespace {

template <class... Parts>
absl::Status Invalid(const char* field, const Parts&... parts) {
  return InField(field, absl::InvalidArgumentError(absl::StrCat(parts...)));
}

// A thread must have far more to draw than it costs to start. A few are enough.
int32_t ThreadsFor(int64_t cells) {
  static const int64_t kMost = std::clamp(std::thread::hardware_concurrency(), 1u, 4u);
  return static_cast<int32_t>(std::clamp<int64_t>(cells >> 18, 1, kMost));
}

// Anything but a whole number that a double holds exactly becomes one that no formula may have.
int64_t Whole(double value) {
  return std::abs(value) <= 0x1p53 && value == std::floor(value) ? static_cast<int64_t>(value)
                                                                 : INT64_MAX;
}

Formula::Form Read(const v1::LinearForm& form) {
  return {Whole(form.constant()), Whole(form.per_column()), Whole(form.per_row())};
}

Formula Read(const v1::Formula& message) {
  Formula formula = {.column = Read(message.column()), .row = Read(message.row())};
  for (const v1::Shear& shear : message.shears()) {
    formula.shears.push_back({shear.vertical(), shear.numerator(),
                              static_cast<int32_t>(shear.denominator()), shear.twice_center()});
  }
  return formula;
}

absl::StatusOr<Border> Read(v1::Border border) {
  constexpr Border kBorders[] = {Border::kConstant, Border::kConstant,  Border::kEdge,
                                 Border::kReflect,  Border::kSymmetric, Border::kWrap};
  static_assert(std::size(kBorders) == v1::Border_ARRAYSIZE);
  if (!v1::Border_IsValid(border))
    return Invalid("border", static_cast<int>(border), " is not a known value");
  return kBorders[border];
}

}  // namespace

absl::StatusOr<std::unique_ptr<FormulaPainter>> FormulaPainter::Create(
    v1::Image* image, const v1::PictureOptions& options) {
  if (image == nullptr) {
    return Blame(
        absl::InvalidArgumentError(
            "only an image can be drawn in the client; a state needs the server to draw it"),
        {reasons::kOptionsConflict, "image"});
  }
  const uint64_t pixel_bytes =
      uint64_t{std::max(image->channels(), 1u)} * support::SampleBytes(image->sample_type());
  if (pixel_bytes == 0 || pixel_bytes > kMaxPixelBytes) {
    return Invalid("image", "a pixel needs a known sample type, and at most ", kMaxPixelBytes,
                   " bytes");
  }
  const auto needed = static_cast<unsigned __int128>(pixel_bytes) * image->width() *
                      image->height() * std::max(image->planes(), 1u);
  if (image->pixels().size() != needed) {
    return Invalid("image", "the pixel buffer has ", image->pixels().size(),
                   " bytes, which are not planes of ", image->width(), "x", image->height(),
                   " pixels of ", pixel_bytes, " bytes");
  }
  if (!options.fill().empty() && options.fill().size() != pixel_bytes) {
    return Invalid("fill", "it has ", options.fill().size(), " bytes, but a pixel has ",
                   pixel_bytes);
  }
  auto painter = std::make_unique<FormulaPainter>();
  HINGEROT_ASSIGN_OR_RETURN(painter->drawer_.border, Read(options.border()));
  painter->drawer_.pixel_bytes = pixel_bytes;
  painter->image_ = std::move(*image);
  painter->options_ = options;
  painter->fill_ = std::move(*painter->options_.mutable_fill());
  painter->options_.clear_fill();
  painter->fill_.resize(pixel_bytes);
  return painter;
}

v1::StreamFormulasRequest FormulaPainter::MakeRequest() const {
  v1::StreamFormulasRequest request;
  request.set_width(image_.width());
  request.set_height(image_.height());
  *request.mutable_options() = options_;
  return request;
}

absl::Status FormulaPainter::Complete(v1::PictureInfo& picture) {
  for (const uint32_t side : {picture.width(), picture.height(), image_.width(), image_.height()}) {
    if (side < 1 || side > support::FormulaDrawer::kMaxSide || picture.layers() != 1) {
      return Malformed("the picture has an impossible size");
    }
  }
  // The cells of a v1::Delta have 32 bits.
  if (uint64_t{picture.width()} * picture.height() > UINT32_MAX) {
    return absl::ResourceExhaustedError(absl::StrCat("the ", picture.width(), "x", picture.height(),
                                                     " canvas is past the client's limit of ",
                                                     UINT32_MAX, " cells"));
  }
  drawer_.image_width = static_cast<int32_t>(image_.width());
  drawer_.image_height = static_cast<int32_t>(image_.height());
  drawer_.width = static_cast<int32_t>(picture.width());
  drawer_.height = static_cast<int32_t>(picture.height());
  picture.set_pixel_bytes(static_cast<uint32_t>(drawer_.pixel_bytes));
  picture.set_channels(std::max(image_.channels(), 1u));
  picture.set_sample_type(std::max(image_.sample_type(), v1::SAMPLE_TYPE_UINT8));
  picture.set_fill(fill_);
  picture.set_planes(image_.planes() > 1 ? image_.planes() : 0);
  picture.clear_metadata_bytes();
  return absl::OkStatus();
}

support::FormulaDrawer FormulaPainter::DrawerOf(uint32_t plane) const {
  support::FormulaDrawer drawer = drawer_;
  drawer.image = reinterpret_cast<const uint8_t*>(image_.pixels().data()) +
                 drawer.pixel_bytes * image_.width() * image_.height() * plane;
  drawer.fill = reinterpret_cast<const uint8_t*>(fill_.data());
  return drawer;
}

absl::Status FormulaPainter::Draw(const Pieces& formula, uint32_t plane, uint8_t* out) const {
  v1::Formula message;
  HINGEROT_RETURN_IF_ERROR(Parse(formula, message));
  const Formula read = Read(message);
  if (!support::FormulaDrawer::IsValid(read)) return Malformed("a formula is out of range");
  const support::FormulaDrawer drawer = DrawerOf(plane);
  const int32_t shares = ThreadsFor(int64_t{drawer.width} * drawer.height);
  std::vector<std::future<void>> others;
  for (int32_t share = 1; share < shares; ++share) {
    // Where no thread can be started, `get` does the work.
    others.push_back(std::async([&, share] { drawer.Draw(read, out, share, shares); }));
  }
  drawer.Draw(read, out, 0, shares);
  for (std::future<void>& other : others) other.get();
  return absl::OkStatus();
}

absl::Status FormulaPainter::Translate(const Pieces& corrections, uint32_t plane,
                                       v1::Delta& delta) const {
  v1::Corrections message;
  HINGEROT_RETURN_IF_ERROR(Parse(corrections, message));
  const size_t count = message.cells().size() / sizeof(Correction);
  if (message.cells().size() != count * sizeof(Correction))
    return Malformed("a correction is cut short");
  const support::FormulaDrawer drawer = DrawerOf(plane);
  delta.mutable_cells()->resize(count * sizeof(uint32_t));
  delta.mutable_values()->resize(count * drawer.pixel_bytes);
  char* const cells = delta.mutable_cells()->data();
  char* const values = delta.mutable_values()->data();
  for (size_t i = 0; i < count; ++i) {
    const auto correction = Load<Correction>(message.cells().data(), i);
    if (!drawer.IsOnCanvas(correction)) return Malformed("a correction lies outside the frame");
    const auto cell =
        static_cast<uint32_t>(int64_t{correction.row} * drawer.width + correction.column);
    std::memcpy(cells + i * sizeof cell, &cell, sizeof cell);
    std::memcpy(values + i * drawer.pixel_bytes,
                drawer.Source(correction.source_column, correction.source_row), drawer.pixel_bytes);
  }
  delta.set_ends(std::move(*message.mutable_ends()));
  return absl::OkStatus();
}

absl::Status ExplainFormulaFailure(const absl::Status& status) {
  if (!absl::IsUnimplemented(status)) return status;
  return absl::UnimplementedError(
      "the server is too old to send formulas; have it draw, or upgrade it");
}

}  // namespace hingerot::client::internal
