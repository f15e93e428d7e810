#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "client/cli/service/session.h"
#include "client/files/read.h"

namespace hingerot::cli {

inline constexpr char kStateExtension[] = "hingerot";

// An open file of pictures, or a saved state. Errors name it.
struct Source {
  // Tells the two apart by content.
  static absl::StatusOr<Source> Open(const std::string& path);

  bool is_state() const { return format == nullptr; }

  // For pictures.
  absl::StatusOr<files::PageReader> OpenPages(const files::ReadOptions& options);
  absl::StatusOr<files::Picture> Read(files::PageReader& reader, uint64_t page);

  // For a state, which only the service reads: its original picture, and the center in that.
  absl::StatusOr<files::PictureInfo> DescribeState(Session& session,
                                                   v1::Center* center = nullptr) const;

  std::string path;
  std::unique_ptr<files::InputFile> file = {};
  const files::Format* format = nullptr;
  std::string state = {};
  files::Notes notes = {};  // What has been dropped or changed since it was opened.
};

}  // namespace hingerot::cli
