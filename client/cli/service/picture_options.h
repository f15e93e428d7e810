#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/options/option.h"
#include "client/cli/service/images.h"
#include "client/cli/service/session.h"
#include "client/cli/service/source.h"
#include "client/files/sinks/sink.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::cli {

// A picture that is ready for a request. That of a state is empty.
struct Page {
  files::Picture picture;
  std::string fill;  // Empty for the default.
};

// The options that `rotate` and `sweep` share, and what they do to a picture on its way from a
// file to the service and back.
class PictureOptions {
 public:
  void AddTo(std::vector<Option>& options);

  // Refuses options that contradict each other or the path of the output.
  absl::Status Check(const std::string& output) const;

  // Whether to turn every page of `source`, for an output of this format.
  bool TakesAllPages(const Source& source, const files::Format& output) const;
  absl::StatusOr<files::PageReader> OpenPages(Source& source, files::ReadOptions options) const;
  // The page to use when not all are. A note on the others ends with `advice`.
  absl::StatusOr<uint64_t> ChoosePage(Source& source, const files::PageReader& reader,
                                      const std::string& advice) const;
  absl::StatusOr<Page> ReadPage(Source& source, files::PageReader& reader, uint64_t page,
                                bool one_of_many) const;
  // The state, or one page, for a `holder` of no more, such as "a sweep".
  absl::StatusOr<Page> ReadOne(Source& source, Session& session, const std::string& holder) const;

  // For a RotateRequest or a StreamFramesRequest. Leaves the pixels or the state empty.
  template <typename Request>
  void MoveInto(Source& source, Page& page, Request& request) const {
    *request.mutable_options() = ToProto();
    request.mutable_options()->set_fill(page.fill);
    request.set_compress(compress_);
    if (source.is_state()) {
      request.set_state(std::move(source.state));
    } else {
      *request.mutable_image() = ToImage({page.picture.info, std::move(page.picture.pixels)});
    }
  }

  // Without the fill.
  v1::PictureOptions ToProto() const;
  client::CallOptions call_options(const Session& session, const Page& page) const;
  // Names the option or the file at fault, and any option that would help.
  absl::Status Explain(const Source& source, const absl::Status& failed_call) const;
  // Adds a way out to the refusal of a result for its size.
  absl::Status AdviseSmaller(const absl::Status& status) const;

  // One layer of the answer, with the metadata of the page or else that of the state.
  absl::StatusOr<files::PictureInfo> Describe(Source& source, const Page& page,
                                              const v1::PictureInfo& answer,
                                              const std::string& state_metadata) const;
  // For an answer that has empty cells, unless the options leave none.
  void NoteOpaqueFill(Source& source, const files::PictureInfo& info,
                      const v1::PictureInfo& answer) const;

  // Refuses to replace the file of `source` with less than it held, unless the options ask for
  // just that. `lost` is what the output's format has dropped.
  absl::Status Approve(const Source& source, const std::string& output,
                       const files::Notes& lost) const;
  // The sinks ask Approve, so `source` must outlive them.
  files::SinkOptions sink_options(const Source& source) const;
  files::WriteOptions write_options() const;

  const std::string& second_layer() const { return second_layer_; }
  bool compress() const { return compress_; }
  bool strips() const { return strip_; }
  bool asks_all_pages() const { return all_pages_; }
  bool chooses_view() const {
    return mode_ != v1::MODE_UNSPECIFIED || canvas_ != v1::CANVAS_UNSPECIFIED || size_ ||
           border_ != v1::BORDER_UNSPECIFIED;
  }

 private:
  Option PagesOption();
  Option AxesOption();
  absl::StatusOr<std::string> ParseFill(Source& source, files::Picture& picture,
                                        bool one_of_many) const;

  v1::Mode mode_ = v1::MODE_UNSPECIFIED;
  v1::Canvas canvas_ = v1::CANVAS_UNSPECIFIED;
  std::optional<v1::Size> size_;
  v1::Border border_ = v1::BORDER_UNSPECIFIED;
  std::optional<client::Draw> draw_;
  std::optional<v1::Center> center_;
  std::string fill_;
  std::string second_layer_;
  bool all_pages_ = false;
  std::optional<uint64_t> page_;
  std::optional<std::array<int, 2>> axes_;
  bool strip_ = false;
  std::string format_;
  uint32_t quality_ = files::WriteOptions().jpeg_quality;
  std::optional<uint16_t> compression_;
  bool compress_ = false;
};

}  // namespace hingerot::cli
