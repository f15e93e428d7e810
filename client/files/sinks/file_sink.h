#pragma once

#include <memory>
#include <optional>
#include <string>

#include "client/files/pixels/convert.h"
#include "client/files/sinks/sink.h"

namespace hingerot::files {

// Writes one file.
class FileSink final : public Sink {
 public:
  FileSink(std::string path, const Format& format, SinkOptions options);

  absl::Status Describe(const PictureInfo& info) override;
  absl::Status Write(std::string_view pixels, std::optional<double> seconds = {}) override;
  absl::Status Finish() override;
  const Notes& notes() const override { return notes_; }

  // The pages as the format holds them. Requires Describe.
  const PictureInfo& stored() const { return stored_; }
  // Requires Write.
  uint64_t bytes_written() const { return file_->size(); }

 private:
  absl::Status Named(const absl::Status& status) const;

  const std::string path_;
  const Format& format_;
  SinkOptions options_;
  Notes notes_;
  std::optional<Conversion> conversion_;
  PictureInfo stored_;
  std::string converted_;
  std::unique_ptr<OutputFile> file_;
  std::unique_ptr<Encoder> encoder_;
};

}  // namespace hingerot::files
