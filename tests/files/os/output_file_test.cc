#include "client/files/os/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/files/os/input_file.h"
#include "tests/files/helpers.h"

namespace hingerot::files {
namespace {

TEST_F(Files, ReplacingKeepsLinksAndPermissions) {
  fs::create_directory("sub");
  fs::create_symlink("../real", "sub/link");
  ASSERT_EQ(WriteBytes("sub/link", "old"), absl::OkStatus());
  fs::permissions("real", fs::perms{0640});
  const auto file = OutputFile::Create("sub/link").value();
  ASSERT_EQ(file->Write(std::string(100000, 'n')), absl::OkStatus());
  EXPECT_EQ(ReadBytes("real").value(), "old");
  ASSERT_EQ(file->Commit(), absl::OkStatus());
  EXPECT_EQ(fs::file_size("real"), 100000);
  EXPECT_TRUE(fs::is_symlink("sub/link"));
  EXPECT_EQ(fs::status("real").permissions(), fs::perms{0640});
  EXPECT_TRUE(FailsWith(WriteBytes("sub", "x"), "Is a directory"));
  EXPECT_TRUE(FailsWith(WriteBytes("real/a", "x"), "Not a directory"));
}

TEST_F(Files, PipesAndDevicesAreWrittenInPlace) {
  ASSERT_EQ(mkfifo("pipe.npy", 0600), 0);
  const int reader = open("pipe.npy", O_RDONLY | O_NONBLOCK);
  const auto file = OutputFile::Create("pipe.npy").value();
  close(reader);
  EXPECT_TRUE(IsClosedPipe(file->Write(std::string(100000, 'x'))));
  const absl::Status full = WriteBytes("/dev/full", "x");
  EXPECT_TRUE(FailsWith(full, "No space left"));
  EXPECT_FALSE(IsClosedPipe(full));
}

}  // namespace
}  // namespace hingerot::files
