#include "client/files/sinks/sink.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/files/write.h"
#include "tests/files/helpers.h"

namespace hingerot::files {
namespace {

std::unique_ptr<Sink> Described(const std::string& path, const Picture& picture,
                                Series series = {}) {
  std::unique_ptr<Sink> sink = OpenSink(path, {{}, series}).value();
  EXPECT_EQ(sink->Describe(picture.info), absl::OkStatus());
  return sink;
}

TEST_F(Files, BytesDoNotDependOnThreads) {
  const Picture picture = Noise(600, 600, 4);
  for (const char* path : {"a.png", "a.tif"}) {
    const auto encoded = [&](int threads) {
      const WriteOptions deflated = {.threads = threads, .compression = 8};
      EXPECT_EQ(WritePicture(path, picture.info, picture.pixels, deflated), absl::OkStatus());
      return ReadBytes(path).value();
    };
    EXPECT_TRUE(encoded(1) == encoded(3)) << path;
  }
}

TEST_F(Files, PixelsMustMatchTheirDescription) {
  const Picture picture = Indexed(2, 3);
  EXPECT_TRUE(
      FailsWith(WritePicture("new/a.png", picture.info, picture.pixels), "palette ends at 1"));
  EXPECT_TRUE(FailsWith(WritePicture("a.npy", picture.info, "12"), "3 bytes, not 2"));
  EXPECT_TRUE(fs::is_empty("."));
}

TEST_F(Files, AbandonedOutputLeavesNothing) {
  const Picture picture = Noise(200, 200, 3);
  for (const char* path : {"x/y/a.npy", "a.gif", "a.apng", "a.raw", "a.tif", "a.webp"}) {
    EXPECT_EQ(Described(path, picture)->Write(picture.pixels), absl::OkStatus());
    EXPECT_TRUE(fs::is_empty(".")) << path;
  }
}

TEST_F(Files, AnArrayInAPipeNeedsItsLength) {
  ASSERT_EQ(mkfifo("pipe.npy", 0600), 0);
  const int reader = open("pipe.npy", O_RDONLY | O_NONBLOCK);
  const Picture picture = Noise(1, 1, 1);
  EXPECT_TRUE(FailsWith(Described("pipe.npy", picture)->Write("x"), "number of frames"));
  const auto sink = Described("pipe.npy", picture, {.count = 1});
  ASSERT_EQ(sink->Write("x"), absl::OkStatus());
  ASSERT_EQ(sink->Finish(), absl::OkStatus());
  std::string bytes(200, '\0');
  EXPECT_EQ(read(reader, bytes.data(), bytes.size()), 129);
  close(reader);
}

TEST_F(Files, RoomIsJudgedByHowFramesCompress) {
  Picture picture = Noise(1000, 1000, 1);
  const uint64_t frames = 4 * fs::space(".").available / picture.info.bytes();
  EXPECT_TRUE(FailsWith(CheckRoomForFrames("a/b.apng", picture.info, frames, picture.pixels),
                        "would take"));
  picture.pixels.assign(picture.info.bytes(), '\0');
  EXPECT_EQ(CheckRoomForFrames("a/b.apng", picture.info, frames, picture.pixels), absl::OkStatus());
  EXPECT_FALSE(CheckRoomForFrames("b.npy", picture.info, frames, picture.pixels).ok());
  EXPECT_FALSE(
      CheckRoomForFrames("%d.png", Noise(1, 1, 1).info, fs::space(".").available / 100).ok());
  EXPECT_EQ(CheckRoomForFrames("/dev/null", picture.info, ~uint64_t{0}), absl::OkStatus());
}

}  // namespace
}  // namespace hingerot::files
