// For the tests that need no second codec to judge them. The Python tests do the rest.
#pragma once

#include <gtest/gtest.h>

#include <csignal>
#include <filesystem>
#include <random>
#include <string>

#include "client/files/pixels/picture.h"

namespace hingerot::files {

namespace fs = std::filesystem;
using namespace std::string_literals;

inline ::testing::AssertionResult FailsWith(const absl::Status& status, const std::string& cause) {
  if (!status.ok() && status.ToString().find(cause) != std::string::npos)
    return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << status;
}

inline Picture Noise(int width, int height, int channels, SampleType type = SampleType::kUint8) {
  Picture picture = {{width, height, channels, type, {}}, {}};
  std::mt19937 random(1);
  while (picture.pixels.size() < picture.info.bytes())
    picture.pixels += static_cast<char>(random());
  return picture;
}

// One pixel for each of `used` entries, all of them red.
inline Picture Indexed(int entries, int used) {
  Picture picture = Noise(used, 1, 1);
  picture.info.metadata.color_model = ColorModel::kPalette;
  for (int i = 0; i < entries; ++i)
    picture.info.metadata.palette.push_back({static_cast<uint16_t>(257 * i), 0, 0, 65535});
  for (int i = 0; i < used; ++i) picture.pixels[i] = static_cast<char>(i);
  return picture;
}

// Runs in an empty folder.
class Files : public ::testing::Test {
 protected:
  void SetUp() override {
    ASSERT_NE(mkdtemp(folder_.data()), nullptr);
    fs::current_path(folder_);
    std::signal(SIGPIPE, SIG_IGN);
  }

  void TearDown() override {
    fs::current_path(start_);
    fs::remove_all(folder_);
  }

 private:
  const fs::path start_ = fs::current_path();
  std::string folder_ = fs::temp_directory_path() / "hingerot-XXXXXX";
};

}  // namespace hingerot::files
