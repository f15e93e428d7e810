#include "client/files/sinks/file_sink.h"

#include "client/files/tags/tags.h"

namespace hingerot::files {
namespace {

// Whether one header can describe both. Each frame of a GIF has a palette of its own.
bool AreAlike(const PictureInfo& a, const PictureInfo& b, const Format& format) {
  if (a.width != b.width || a.height != b.height) return false;
  if (format.abilities.has(kHoldsOnly256Colors)) return true;
  return a.channels == b.channels && a.sample_type == b.sample_type &&
         (format.paging == Paging::kArray ||
          (a.metadata.max_value == b.metadata.max_value &&
           a.metadata.palette == b.metadata.palette &&
           a.metadata.transparent_color == b.metadata.transparent_color));
}

}  // namespace

FileSink::FileSink(std::string path, const Format& format, SinkOptions options)
    : path_(std::move(path)), format_(format), options_(std::move(options)) {
  if (options_.series && options_.series->fps > format.max_fps) {
    options_.series->fps = format.max_fps;
    notes_.Add(
        Cat(format.name(), " plays at most ", format.max_fps, " frames a second, so it is slowed"));
  }
}

absl::Status FileSink::Describe(const PictureInfo& info) {
  absl::StatusOr<Conversion> conversion = Conversion::For(info, format_.abilities);
  if (!conversion.ok()) return Named(conversion.status());
  if (file_ != nullptr && format_.paging != Paging::kPages &&
      !AreAlike(stored_, conversion->to(), format_)) {
    return Named(Invalid(format_.name(),
                         " holds pages of one size and type only; write .tif, or a file for each "
                         "as in page_%04d.png"));
  }
  notes_.Add(conversion->notes());
  stored_ = conversion->to();
  FitTags(format_.abilities, stored_, notes_);
  conversion_ = *std::move(conversion);
  return absl::OkStatus();
}

absl::Status FileSink::Write(std::string_view pixels, std::optional<double> seconds) {
  const absl::StatusOr<std::string_view> converted = conversion_->Apply(pixels, converted_);
  if (!converted.ok()) return Named(converted.status());
  if (file_ == nullptr) {
    HINGEROT_ASSIGN_OR_RETURN(file_, OutputFile::Create(path_));
    encoder_ = format_.make_encoder({*file_, options_.write, options_.series, notes_});
  }
  if (!options_.series) return Named(encoder_->Add({stored_, *converted}));
  if (seconds && format_.paging != Paging::kAnimation && format_.paging != Paging::kVideo) {
    notes_.Add(Cat(format_.name(), " has no delays, so they are dropped"), Loss::kTags);
  }
  return Named(encoder_->Add({stored_, *converted, seconds.value_or(1 / options_.series->fps)}));
}

absl::Status FileSink::Finish() {
  if (file_ == nullptr) return Named(Invalid("there are no frames to write"));
  HINGEROT_RETURN_IF_ERROR(Named(encoder_->Finish()));
  if (options_.approve) HINGEROT_RETURN_IF_ERROR(options_.approve(path_, notes_));
  return file_->Commit();
}

// A failure of the file names it already, and is the cause of any other.
absl::Status FileSink::Named(const absl::Status& status) const {
  return file_ != nullptr && !file_->status().ok() ? file_->status() : About(path_, status);
}

}  // namespace hingerot::files
