#include "client/cli/service/results.h"

#include "absl/strings/str_format.h"
#include "client/cli/terminal/notes.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {

absl::Status WriteWithNotes(const std::string& path, const files::PictureInfo& info,
                            std::string_view pixels, const files::WriteOptions& options) {
  HINGEROT_ASSIGN_OR_RETURN(const files::Notes notes, files::CheckWritable(path, info, options));
  HINGEROT_RETURN_IF_ERROR(files::WritePicture(path, info, pixels, options));
  PrintNotes(path, notes);
  return absl::OkStatus();
}

void NoteErrorBound(const std::string& path, double degrees) {
  if (degrees == 0) return;
  PrintNote(absl::StrFormat(
      "%s: a sum of angles had no exact form; the error bound is %.17g degrees", path, degrees));
}

}  // namespace hingerot::cli
