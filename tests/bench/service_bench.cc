// The whole path: a server process on loopback, the client library and the CLI.
#include <grpcpp/create_channel.h>
#include <grpcpp/server_builder.h>
#include <malloc.h>

#include <filesystem>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "hingerot/v1/rotation.grpc.pb.h"
#include "tests/bench/fixtures.h"
#include "tests/bench/warp_affine.h"
#include "tests/support/paths.h"

namespace hingerot::bench {
namespace {

constexpr int kWholeFrames = 120;
constexpr size_t kWholeFrameBytes = size_t{1024} * 1024 * 4;

v1::StreamFramesRequest SameCanvas(int side, int channels) {
  v1::StreamFramesRequest request;
  *request.mutable_image() = Noise(side, channels);
  request.mutable_options()->set_canvas(v1::CANVAS_SAME);
  return request;
}

// The first run, which is not timed, warms the table.
Runner Streamed(const v1::StreamFramesRequest& request) {
  const auto server = std::make_shared<ServerProcess>();
  const auto run = [server, client = server->Connect(), request] { return Drain(client, request); };
  return {run, static_cast<double>(run())};
}

Runner EveryHingeFrames(int side, int channels) {
  v1::StreamFramesRequest request = SameCanvas(side, channels);
  request.mutable_schedule()->mutable_from_angle()->set_degrees(10);
  request.mutable_schedule()->mutable_every_hinge();
  request.mutable_schedule()->set_limit(side < 1000 ? 8000000 : 1000000);
  return Streamed(request);
}

Runner WholeFrames() {
  v1::StreamFramesRequest request = SameCanvas(1024, 4);
  request.mutable_schedule()->set_frames(kWholeFrames);
  request.set_key_frames_only(true);
  return Streamed(request);
}

// Sends one ready message over and over, as many bytes as WholeFrames.
class BareService final : public v1::RotationService::Service {
 public:
  grpc::Status StreamFrames(grpc::ServerContext*, const v1::StreamFramesRequest*,
                            grpc::ServerWriter<v1::StreamFramesResponse>* writer) override {
    v1::StreamFramesResponse response;
    response.set_key(Noise(512, 4).pixels());
    for (size_t sent = 0; sent < kWholeFrames * kWholeFrameBytes; sent += response.key().size()) {
      writer->Write(response);
    }
    return grpc::Status::OK;
  }
};

Runner BareStream() {
  struct Bare {
    BareService service;
    std::unique_ptr<grpc::Server> server;
    std::unique_ptr<v1::RotationService::Stub> stub;
  };
  const auto bare = std::make_shared<Bare>();
  int port = 0;
  bare->server = grpc::ServerBuilder()
                     .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                     .RegisterService(&bare->service)
                     .BuildAndStart();
  grpc::ChannelArguments direct;
  direct.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  bare->stub = v1::RotationService::NewStub(grpc::CreateCustomChannel(
      absl::StrCat("127.0.0.1:", port), grpc::InsecureChannelCredentials(), direct));
  const auto run = [bare] {
    grpc::ClientContext context;
    const auto reader = bare->stub->StreamFrames(&context, {});
    for (v1::StreamFramesResponse response; reader->Read(&response);) continue;
    CV_Assert(reader->Finish().ok());
  };
  return {run, kWholeFrames};
}

Runner SweepToStandardOutput(bool through_pipe) {
  constexpr int kFrames = 360;
  const auto server = std::make_shared<ServerProcess>();
  const auto run = [=, input = NoiseFile(1024, 4)] {
    Run({Program("hingerot"), "sweep", input, "-o", "-", "--frames", absl::StrCat(kFrames),
         "--canvas", "same", "--server", server->address()},
        through_pipe);
  };
  return {run, kFrames};
}

// Each run starts at a new angle, far from any page that the server holds.
Contest ColdStart(v1::Mode mode, double degrees) {
  const auto server = std::make_shared<ServerProcess>();
  const client::Client client = server->Connect();
  const auto stream = std::make_shared<v1::StreamFramesRequest>();
  *stream->mutable_image() = Noise(4096, 1);
  stream->mutable_options()->set_mode(mode);
  stream->mutable_schedule()->mutable_every_hinge();
  stream->mutable_schedule()->set_limit(1000);
  stream->mutable_schedule()->mutable_from_angle()->set_degrees(degrees);
  v1::RotateRequest rotate;
  *rotate.mutable_image() = stream->image();
  *rotate.mutable_options() = stream->options();
  rotate.mutable_angle()->set_degrees(degrees);
  const auto start = [server, client, stream] {
    Drain(client, *stream);
    v1::Angle& from = *stream->mutable_schedule()->mutable_from_angle();
    from.set_degrees(from.degrees() + 0.01);
  };
  return {{start}, {[client, rotate] { Check(client.Rotate(rotate).status()); }}};
}

void AddWholeProcess(const std::filesystem::path& in) {
  if (!std::filesystem::exists(in)) {
    std::cerr << "skipped: there is no " << in.string() << '\n';
    return;
  }
  const auto command = [](const std::vector<std::string>& words) {
    return Runner{[words] { Run(words); }};
  };
  for (const bool vips : {true, false}) {
    Add({.work = "hingerot rotate of a file to PNG, whole process",
         .variant = in.filename(),
         .peer = vips ? "vips rotate" : "ImageMagick",
         .prepare = [=] {
           const std::string out = TemporaryFile("turned.png");
           return Contest{
               command({Program("hingerot"), "rotate", in, "-o", out, "--angle", "33"}),
               vips ? command({"vips", "rotate", in, out, "33", "--interpolate", "nearest"})
                    : command({"convert", in, "-filter", "point", "-interpolate", "nearest",
                               "-virtual-pixel", "black", "+distort", "SRT", "33", out})};
         }});
  }
}

bool AddAll() {
  // As the CLI does. Otherwise either gRPC client may spend a third of its time in page faults.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
  for (const int channels : {1, 4}) {
    Add({.work = absl::StrCat("every-hinge frames of 361x361x", channels, " through gRPC"),
         .peer = "warpAffine",
         .unit = "frame",
         .prepare = [=] {
           return Contest{EveryHingeFrames(361, channels), WarpAffineFrames(361, channels, 1)};
         }});
  }
  Add({.work = "every-hinge frames of 3611x3611x1 through gRPC",
       .peer = "itself at 361x361",
       .unit = "frame",
       .ratio = Ratio::kTime,
       .prepare = [] {
         return Contest{EveryHingeFrames(3611, 1), EveryHingeFrames(361, 1)};
       }});
  Add({.work = "whole 1024x1024x4 frames through gRPC",
       .peer = "a bare gRPC stream",
       .unit = "frame",
       .min_rounds = 9,
       .prepare = [] {
         return Contest{WholeFrames(), BareStream()};
       }});
  for (const bool through_pipe : {false, true}) {
    for (const int threads : {1, 2}) {
      Add({.work = through_pipe ? "sweep -o - of those, read from a pipe"
                                : "sweep -o - of those, to /dev/null",
           .peer = absl::StrCat("warpAffine, ", threads, threads == 1 ? " thread" : " threads"),
           .unit = "frame",
           .prepare = [=] {
             return Contest{SweepToStandardOutput(through_pipe),
                            WarpAffineFrames(1024, 4, threads)};
           }});
    }
  }
  for (const v1::Mode mode : {v1::MODE_FILLED, v1::MODE_LAYERS}) {
    for (const double degrees : {0.0, 17.0, 30.0, 45.0}) {
      Add({.work = absl::StrCat("first 1000 every-hinge frames of 4096x4096x1, cold, ",
                                mode == v1::MODE_FILLED ? "filled" : "layers"),
           .variant = absl::StrCat(degrees, "°"),
           .peer = "one Rotate",
           .ratio = Ratio::kTime,
           .prepare = [=] { return ColdStart(mode, degrees); }});
    }
  }
  for (const char* photo : {"photos/astronaut.png", "photos/camera.png", "exif/Landscape_1.jpg"}) {
    AddWholeProcess(testing::SharedDir() + "/images/" + photo);
  }
  AddWholeProcess(testing::SourceDir() + "/docs/images/sample.png");
  return true;
}

const bool kAdded = AddAll();

}  // namespace
}  // namespace hingerot::bench
