#include "client/cli/service/picture_options.h"

#include <unistd.h>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/cli/options/paths.h"
#include "client/cli/service/blame.h"
#include "client/cli/terminal/errors.h"
#include "client/files/codecs/tiff/compression.h"
#include "client/files/pixels/fill.h"
#include "client/files/pixels/metadata.h"
#include "client/files/tags/tags.h"
#include "core/support/machine.h"
#include "hingerot/core/errors.h"

namespace hingerot::cli {
namespace {

using files::Loss;
using files::Paging;

// The service holds a request up to three times over. Past this, that matters more than its speed.
constexpr size_t kMostBytesToCopy = size_t{256} << 20;

// The default center is as rotation.proto defines it.
files::Origin OriginOf(const files::PictureInfo& info, const std::optional<v1::Center>& center) {
  const auto middle = [&](int side) {
    return info.width % 2 == info.height % 2 ? (side - 1) / 2.0 : (side - side % 2) / 2.0;
  };
  return {info.width, info.height, info.channels, center ? center->column() : middle(info.width),
          center ? center->row() : middle(info.height)};
}

absl::Status WithAdvice(const absl::Status& status, const char* advice) {
  return Reworded(status, absl::StrCat(status.message(), "; ", advice));
}

}  // namespace

Option PictureOptions::PagesOption() {
  return {"--pages", "all|first|N", "Which pages or frames; N counts from 0",
          [this](const std::string& text) {
            const std::string word = absl::AsciiStrToLower(text);
            all_pages_ = word == "all";
            if (all_pages_ || absl::SimpleAtoi(word == "first" ? "0" : word, &page_.emplace())) {
              return absl::OkStatus();
            }
            return Expected("all, first or the number of a page", text);
          }};
}

Option PictureOptions::AxesOption() {
  return {"--axes", "ROWS,COLUMNS", "The two axes of an array to turn (default: 0,1)",
          [this](const std::string& text) {
            const std::vector<std::string> parts = absl::StrSplit(text, ',');
            auto& [rows, columns] = axes_.emplace();
            if (parts.size() == 2 && absl::SimpleAtoi(parts[0], &rows) &&
                absl::SimpleAtoi(parts[1], &columns) && rows != columns) {
              return absl::OkStatus();
            }
            return Expected("two different axes, such as 1,2 or -2,-1", text);
          }};
}

void PictureOptions::AddTo(std::vector<Option>& options) {
  const auto compressions = files::TiffCompressions();
  options.insert(
      options.end(),
      {Choice<v1::Mode>(
           "--mode", "filled has no gaps; layers loses no pixel; shear does both (default: filled)",
           {{"filled", v1::MODE_FILLED}, {"layers", v1::MODE_LAYERS}, {"shear", v1::MODE_SHEAR}},
           mode_),
       Choice<v1::Canvas>(
           "--canvas", "Grow to fit, keep the input's size, or crop to no fill (default: fit)",
           {{"fit", v1::CANVAS_FIT}, {"same", v1::CANVAS_SAME}, {"inner", v1::CANVAS_INNER}},
           canvas_),
       SizeOption("--size", "A canvas of just this size, about the center", size_),
       Choice<v1::Border>("--border",
                          "What lies outside the picture, as in numpy.pad (default: constant)",
                          {{"constant", v1::BORDER_CONSTANT},
                           {"edge", v1::BORDER_EDGE},
                           {"reflect", v1::BORDER_REFLECT},
                           {"symmetric", v1::BORDER_SYMMETRIC},
                           {"wrap", v1::BORDER_WRAP}},
                          border_),
       CenterOption("--center", "A pixel, or with .5 on both a corner (default: the middle)",
                    center_),
       Text("--fill", "VALUE", "For empty cells: 255, 255,128,0, white, #rrggbb[aa], transparent",
            fill_),
       Text("--second-layer", "FILE", "Write layer 2 here; implies --mode layers", second_layer_),
       PagesOption(), AxesOption(),
       Flag("--strip", "Drop Exif, XMP, IPTC, comments and the like", strip_),
       Text("--format", "EXT", "Write this format, whatever the extension", format_),
       Whole("--quality", "N", "JPEG quality, from 1 to 100 (default: 95)", 1, quality_),
       Choice<std::optional<uint16_t>>("--compression", "Of a TIFF (default: the input's)",
                                       {compressions.begin(), compressions.end()}, compression_),
       Choice<std::optional<client::Draw>>(
           "--draw", "client keeps the pixels here, and gets formulas (default: server)",
           {{"server", client::Draw::kServer}, {"client", client::Draw::kClient}}, draw_),
       CompressOption(compress_)});
}

absl::Status PictureOptions::Check(const std::string& output) const {
  if (quality_ > 100) return UsageError("--quality: expected a number from 1 to 100");
  if ((output == "-" || second_layer_ == "-") && isatty(STDOUT_FILENO) == 1) {
    return UsageError("standard output is a terminal; send it to a pipe or a file");
  }
  if (size_ && std::max(size_->width(), size_->height()) > uint32_t{files::kMaxSide}) {
    return UsageError(absl::StrCat("--size: the limit is ", files::kMaxSide, " pixels a side"));
  }
  if (size_ && canvas_ != v1::CANVAS_UNSPECIFIED)
    return UsageError("give --size or --canvas, not both");
  const files::Format* format =
      files::FindFormat(format_.empty() ? files::Extension(output) : write_options().format);
  if (compression_ && format != nullptr && format->paging != Paging::kPages) {
    return UsageError(files::Cat("--compression is for TIFF, and the output is ", format->name()));
  }
  if (second_layer_.empty()) return absl::OkStatus();
  if (mode_ != v1::MODE_UNSPECIFIED && mode_ != v1::MODE_LAYERS)
    return UsageError("--second-layer needs --mode layers");
  if (Resolve(second_layer_) == Resolve(output))
    return UsageError("--second-layer and -o name one file");
  return absl::OkStatus();
}

bool PictureOptions::TakesAllPages(const Source& source, const files::Format& output) const {
  if (all_pages_ || page_) return all_pages_;
  return source.format == &output ||
         (source.format->paging == Paging::kArray && output.paging == Paging::kArray);
}

absl::StatusOr<files::PageReader> PictureOptions::OpenPages(Source& source,
                                                            files::ReadOptions options) const {
  if (axes_ && source.format->paging != Paging::kArray) {
    source.notes.Add("it is no .npy array, so --axes does not apply");
  }
  options.axes = axes_;
  return source.OpenPages(options);
}

absl::StatusOr<uint64_t> PictureOptions::ChoosePage(Source& source, const files::PageReader& reader,
                                                    const std::string& advice) const {
  const uint64_t pages = reader.contents().pages;
  if (!page_ && pages > 1) source.notes.Add(reader.OnlyFirstNote() + "; " + advice, Loss::kPages);
  if (page_.value_or(0) < pages) return page_.value_or(0);
  return absl::OutOfRangeError(absl::StrCat(InputName(source.path), ": there is no page ", *page_,
                                            "; its pages count from 0 to ", pages - 1));
}

absl::StatusOr<Page> PictureOptions::ReadPage(Source& source, files::PageReader& reader,
                                              uint64_t page, bool one_of_many) const {
  HINGEROT_ASSIGN_OR_RETURN(files::Picture picture, source.Read(reader, page));
  files::Metadata& metadata = picture.info.metadata;
  if (strip_) files::StripTags(metadata);
  if (!metadata.tags.tiff.empty()) metadata.origin = OriginOf(picture.info, center_);
  std::string fill;
  if (!files::IsMask(metadata)) {  // A mask's zeros say that the cells hold no data.
    HINGEROT_ASSIGN_OR_RETURN(fill, ParseFill(source, picture, one_of_many));
  }
  return Page{std::move(picture), std::move(fill)};
}

absl::StatusOr<Page> PictureOptions::ReadOne(Source& source, Session& session,
                                             const std::string& holder) const {
  if (source.is_state()) {
    if (draw_ == client::Draw::kClient) {
      return UsageError("--draw client: only the server can draw a state, and it needs the pixels");
    }
    if (axes_) source.notes.Add("a state keeps its axes, so --axes does not apply");
    if (page_ > 0U) {
      return absl::OutOfRangeError(InputName(source.path) + ": a state has only page 0");
    }
    if (fill_.empty()) return Page();
    files::Picture stand_in;
    HINGEROT_ASSIGN_OR_RETURN(stand_in.info, source.DescribeState(session));
    HINGEROT_ASSIGN_OR_RETURN(std::string fill, ParseFill(source, stand_in, false));
    return Page{{}, std::move(fill)};
  }
  HINGEROT_ASSIGN_OR_RETURN(files::PageReader reader, OpenPages(source, {.folds_axes = !page_}));
  const std::string advice = holder + " holds one picture, and --pages N chooses it";
  if (all_pages_ && reader.contents().pages > 1) return UsageError("--pages all: " + advice);
  HINGEROT_ASSIGN_OR_RETURN(const uint64_t page, ChoosePage(source, reader, advice));
  return ReadPage(source, reader, page, false);
}

absl::StatusOr<std::string> PictureOptions::ParseFill(Source& source, files::Picture& picture,
                                                      bool one_of_many) const {
  if (fill_.empty()) return files::NoDataPixel(picture.info);
  absl::StatusOr<std::string> fill = files::ParseFill(fill_, picture, source.notes, one_of_many);
  if (!fill.ok()) return UsageError("--fill: " + std::string(fill.status().message()));
  return fill;
}

v1::PictureOptions PictureOptions::ToProto() const {
  v1::PictureOptions options;
  options.set_mode(second_layer_.empty() ? mode_ : v1::MODE_LAYERS);
  options.set_canvas(canvas_);
  options.set_border(border_);
  options.set_second_layer(!second_layer_.empty());
  if (size_) *options.mutable_size() = *size_;
  if (center_) *options.mutable_center() = *center_;
  return options;
}

client::CallOptions PictureOptions::call_options(const Session& session, const Page& page) const {
  const bool draws_here = session.is_in_process() && ToProto().mode() != v1::MODE_LAYERS &&
                          page.picture.info.bytes() > kMostBytesToCopy;
  client::CallOptions options = session.call_options();
  options.draw = draw_.value_or(draws_here ? client::Draw::kClient : client::Draw::kServer);
  return options;
}

absl::Status PictureOptions::Explain(const Source& source, const absl::Status& failed_call) const {
  const Fault fault = FaultOf(failed_call);
  if (draw_ == client::Draw::kClient && fault.field == "return_state") {
    return UsageError(absl::StrCat("--draw client: ", failed_call.message()));
  }
  // Only a server of the first release gives no reason.
  if ((mode_ == v1::MODE_SHEAR && fault == Fault{"", "mode"}) ||
      (canvas_ == v1::CANVAS_INNER && fault == Fault{"", "canvas"})) {
    return absl::UnimplementedError("the server is too old for this --" + fault.field +
                                    "; upgrade it");
  }
  const absl::Status blamed = BlameInput(source.path, failed_call);
  if (fault == Fault{reasons::kPastLimit} && !source.is_state() && draw_ != client::Draw::kClient) {
    return WithAdvice(blamed, "--draw client sends no pixels");
  }
  const bool lacks_room = absl::IsResourceExhausted(blamed) && fault.reason.empty();
  return AdviseSmaller(lacks_room ? Blame(blamed, {reasons::kTooLarge}) : blamed);
}

absl::Status PictureOptions::AdviseSmaller(const absl::Status& status) const {
  if (FaultOf(status).reason != reasons::kTooLarge) return status;
  const bool grows = !size_ && (canvas_ == v1::CANVAS_UNSPECIFIED || canvas_ == v1::CANVAS_FIT);
  return WithAdvice(status, grows ? "--canvas same keeps the input's size, and --size picks any"
                                  : "--size picks a smaller canvas");
}

absl::StatusOr<files::PictureInfo> PictureOptions::Describe(
    Source& source, const Page& page, const v1::PictureInfo& answer,
    const std::string& state_metadata) const {
  if (answer.layers() != (second_layer_.empty() ? 1 : 2)) {
    return absl::InternalError("the server sent the wrong number of layers");
  }
  if (!source.is_state()) return ToPictureInfo(answer, page.picture.info.metadata);
  absl::StatusOr<files::Metadata> metadata = files::DecodeMetadata(state_metadata);
  if (!metadata.ok()) return About(InputName(source.path), metadata.status());
  if (strip_) files::StripTags(*metadata);
  return ToPictureInfo(answer, *std::move(metadata));
}

void PictureOptions::NoteOpaqueFill(Source& source, const files::PictureInfo& info,
                                    const v1::PictureInfo& answer) const {
  if (fill_.empty() && canvas_ != v1::CANVAS_INNER && border_ <= v1::BORDER_CONSTANT &&
      answer.fill().find_first_not_of('\0') == std::string::npos &&
      files::IsZeroOpaqueInSprite(info)) {
    source.notes.Add("empty cells get an opaque color; --fill transparent leaves them clear");
  }
}

absl::Status PictureOptions::Approve(const Source& source, const std::string& output,
                                     const files::Notes& lost) const {
  if (output == "-" || !source.file->IsAt(output)) return absl::OkStatus();
  if (output == second_layer_) {
    return UsageError("--second-layer names the input, which it would replace");
  }
  for (const files::Notes* notes : {&source.notes, &lost}) {
    for (const auto& [text, loss] : *notes) {
      const char* option = loss == Loss::kPages  ? ", or give --pages first"
                           : loss == Loss::kTags ? ", or give --strip"
                                                 : "";
      if (loss == Loss::kValues || (loss == Loss::kPages && !page_) ||
          (loss == Loss::kTags && !strip_)) {
        return ReplacementError(output, text, option);
      }
    }
  }
  return absl::OkStatus();
}

files::SinkOptions PictureOptions::sink_options(const Source& source) const {
  return {.write = write_options(),
          .approve = [this, &source](const std::string& output, const files::Notes& lost) {
            return Approve(source, output, lost);
          }};
}

files::WriteOptions PictureOptions::write_options() const {
  return {.format = absl::AsciiStrToLower(absl::StripPrefix(format_, ".")),
          .jpeg_quality = static_cast<int>(quality_),
          .threads = static_cast<int>(support::UsableProcessors()),
          .compression = compression_};
}

}  // namespace hingerot::cli
