// hingerot map: the rotation map of a disk, as text, an array or a picture.
#include <array>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/plot/map_picture.h"
#include "client/cli/service/blame.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/interrupt.h"
#include "client/cli/terminal/lines.h"
#include "client/files/codecs/npy/header.h"
#include "client/files/os/output_file.h"
#include "client/files/write.h"
#include "hingerot/core/status_macros.h"

namespace hingerot::cli {
namespace {

using Pair = std::array<int32_t, 4>;  // p, q, x, y.

// Writes `header`, then has `write` write each pair.
template <typename WritePair>
absl::Status WritePairs(const std::string& path, const client::MapStream& stream,
                        const std::string& header, WritePair write) {
  HINGEROT_ASSIGN_OR_RETURN(const auto output, files::OutputFile::Create(path));
  HINGEROT_RETURN_IF_ERROR(output->Write(header));
  const v1::MapInfo& disk = stream.map();
  size_t index = 0;
  for (int row = 0; row < disk.row_length_size(); ++row) {
    HINGEROT_RETURN_IF_ERROR(CheckInterrupt());
    for (int i = 0; i < static_cast<int>(disk.row_length(row)); ++i) {
      const client::MapPoint image = stream.point(index++);
      HINGEROT_RETURN_IF_ERROR(
          write(Pair{disk.first_p(row) + i, disk.top_q() - row, image.x, image.y}, *output));
    }
  }
  return output->Commit();
}

absl::Status WriteText(const std::string& path, const client::MapStream& stream, char separator) {
  return WritePairs(path, stream, "", [separator](const Pair& pair, files::OutputFile& output) {
    NumberLine line(separator);
    for (const int32_t number : pair) line.Add(number);
    return output.Write(line.Finish());
  });
}

absl::Status WriteArray(const std::string& path, const client::MapStream& stream) {
  files::PictureInfo numbers;
  numbers.sample_type = files::SampleType::kInt32;
  const std::string header = files::WriteNpyHeader(numbers, {stream.map().point_count(), 4});
  return WritePairs(path, stream, header, [](const Pair& pair, files::OutputFile& output) {
    return output.Write({reinterpret_cast<const char*>(pair.data()), sizeof pair});
  });
}

class MapCommand final : public Command {
 public:
  CommandSpec Describe() override {
    return {
        "map",
        "Print where a rotation takes each point of a disk, as p q x y",
        {Required(RadiusOption(radius_)), Required(AngleText("--angle", "The turn", angle_)),
         LatticeOption(lattice_),
         Text("-o,--output", "FILE", "Text, .csv, .npy, or a picture of the gaps and doubled cells",
              output_),
         CompressOption(compress_)},
        {"hingerot map --radius 3 --angle 30", "hingerot map --radius 100 --angle 38 -o map.png",
         "hingerot map --radius 64 --angle pyth:3,4,5 --lattice corner -o map.npy"}};
  }

  absl::Status Run(Session& session) override {
    const std::string extension = files::Extension(output_);
    for (const char* misleading : {"gif", "apng", "svg", "pdf", "mp4", "webm", "hingerot"}) {
      if (extension != misleading) continue;
      return UsageError(absl::StrCat("a map cannot be written as .", extension,
                                     "; use .txt, .csv, .npy or .png"));
    }
    v1::StreamMapsRequest request;
    request.mutable_state()->set_radius(radius_);
    request.mutable_state()->set_lattice(lattice_);
    request.mutable_schedule()->mutable_from_angle()->set_text(angle_);
    request.set_compress(compress_);
    HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session.Connect());
    absl::StatusOr<client::MapStream> opened = client.StreamMaps(request, session.call_options());
    if (!opened.ok()) return BlameOption(opened.status(), "from_angle", "--angle");
    client::MapStream& stream = *opened;
    if (!stream.Next()) {
      return stream.status().ok() ? absl::InternalError("the server sent no map") : stream.status();
    }
    HINGEROT_RETURN_IF_ERROR(Write(stream, extension));
    // Reading to the end lets the server record the call as a success, not a cancellation.
    stream.Next();
    return absl::OkStatus();
  }

 private:
  absl::Status Write(const client::MapStream& stream, const std::string& extension) const {
    if (extension == "npy") return WriteArray(output_, stream);
    if (!extension.empty() && files::CheckPictureFormat(output_).ok()) {
      return WriteMapPicture(output_, stream, static_cast<int>(radius_));
    }
    return WriteText(output_, stream, extension == "csv" ? ',' : extension == "tsv" ? '\t' : ' ');
  }

  uint32_t radius_ = 0;
  std::string angle_;
  v1::Lattice lattice_ = v1::LATTICE_PIXEL;
  std::string output_ = "-";
  bool compress_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeMapCommand() { return std::make_unique<MapCommand>(); }

}  // namespace hingerot::cli
