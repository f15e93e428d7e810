// Between picture files and the messages of the service.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/cli/options/option.h"
#include "client/cli/service/session.h"
#include "client/files/pixels/picture.h"
#include "client/files/write.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::cli {

// A path as messages name it.
std::string InputName(const std::string& path);

// A failure of a call made for one input. It names the option or the file at fault, unless the
// fault is the connection's.
absl::Status BlameInput(const std::string& path, const absl::Status& status);

// Whether the next call would fail in the same way, whatever its input.
bool IsConnectionFailure(const absl::Status& status);

// One spelling for all the paths of a file, which need not exist yet.
std::string Resolve(const std::string& path);

// Moves the pixels into the message. The metadata stays behind.
v1::Image ToImage(files::Picture picture);

// One layer of a picture that the server returned.
files::PictureInfo ToPictureInfo(const v1::PictureInfo& picture, files::Metadata metadata);

// Writes a picture, after a note on whatever its format cannot hold.
absl::Status WriteWithNotes(const std::string& path, const files::PictureInfo& info,
                            std::string_view pixels, const files::WriteOptions& options = {});

// Prints a note unless the bound is 0.
void NoteErrorBound(const std::string& path, double degrees);

// A picture or a state, read and ready to go into a request.
struct Source {
  std::optional<files::Picture> picture;
  std::string state;  // Used when there is no picture.
  v1::PictureOptions options;

  // For a RotateRequest or a StreamFramesRequest. Leaves the pixels or the state empty.
  template <typename Request>
  void MoveInto(Request& request) {
    *request.mutable_options() = options;
    if (picture) {
      *request.mutable_image() = ToImage({picture->info, std::move(picture->pixels)});
    } else {
      request.set_state(std::move(state));
    }
  }

  // One layer of the server's answer, with the metadata of the picture or else that of the state.
  absl::StatusOr<files::PictureInfo> Describe(const v1::PictureInfo& answer,
                                              const std::string& state_metadata) const;
};

// The options that `rotate` and `sweep` share.
class PictureOptions {
 public:
  void AddTo(std::vector<Option>& options);

  // Refuses options that contradict each other or the path of the output.
  absl::Status Check(const std::string& output) const;

  // Reads a picture or a state, told apart by content, and prints any notes.
  absl::StatusOr<Source> Read(const std::string& path, Session& session) const;

  files::WriteOptions write_options() const;
  const std::string& second_layer() const { return second_layer_; }
  bool compress() const { return compress_; }
  bool chooses_view() const {
    return mode_ != v1::MODE_UNSPECIFIED || canvas_ != v1::CANVAS_UNSPECIFIED;
  }

 private:
  absl::StatusOr<std::string> ParseFill(const std::string& path, Source& source,
                                        Session& session) const;

  v1::Mode mode_ = v1::MODE_UNSPECIFIED;
  v1::Canvas canvas_ = v1::CANVAS_UNSPECIFIED;
  std::optional<v1::Center> center_;
  std::string fill_;
  std::string second_layer_;
  std::string format_;
  uint32_t quality_ = files::WriteOptions().jpeg_quality;
  bool compress_ = false;
};

}  // namespace hingerot::cli
