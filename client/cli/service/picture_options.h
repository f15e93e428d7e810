#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/options/option.h"
#include "client/cli/service/session.h"
#include "client/cli/service/source.h"
#include "client/files/write.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::cli {

// The options that `rotate` and `sweep` share.
class PictureOptions {
 public:
  void AddTo(std::vector<Option>& options);

  // Refuses options that contradict each other or the path of the output.
  absl::Status Check(const std::string& output) const;

  // Reads a picture or a state, told apart by content, and prints any notes.
  absl::StatusOr<Source> Read(const std::string& path, Session& session) const;

  client::CallOptions call_options(const Session& session) const;
  files::WriteOptions write_options() const;
  const std::string& second_layer() const { return second_layer_; }
  bool compress() const { return compress_; }
  bool chooses_view() const {
    return mode_ != v1::MODE_UNSPECIFIED || canvas_ != v1::CANVAS_UNSPECIFIED || size_ ||
           border_ != v1::BORDER_UNSPECIFIED;
  }

 private:
  absl::StatusOr<std::string> ParseFill(const std::string& path, Source& source,
                                        Session& session) const;

  v1::Mode mode_ = v1::MODE_UNSPECIFIED;
  v1::Canvas canvas_ = v1::CANVAS_UNSPECIFIED;
  std::optional<v1::Size> size_;
  v1::Border border_ = v1::BORDER_UNSPECIFIED;
  client::Draw draw_ = client::Draw::kServer;
  std::optional<v1::Center> center_;
  std::string fill_;
  std::string second_layer_;
  std::string format_;
  uint32_t quality_ = files::WriteOptions().jpeg_quality;
  bool compress_ = false;
};

}  // namespace hingerot::cli
