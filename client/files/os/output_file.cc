#include "client/files/os/output_file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <optional>
#include <random>

#include "absl/strings/cord.h"
#include "absl/strings/numbers.h"
#include "client/files/base/text.h"
#include "core/support/byte_size.h"

namespace hingerot::files {
namespace {

namespace fs = std::filesystem;

constexpr size_t kBufferBytes = size_t{64} << 10;
constexpr int kPipeBytes = 1 << 20;  // The most that Linux grants by default.
constexpr int kMaxLinks = 40;
constexpr char kClosedPipe[] = "hingerot/closed-pipe";

// These names stand for a descriptor. Replacing the file behind one would undo a shell's `>>`.
std::optional<int> NamedDescriptor(const std::string& path) {
  if (path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  for (const std::string_view prefix : {"/dev/fd/", "/proc/self/fd/"}) {
    int descriptor = 0;
    if (path.starts_with(prefix) && absl::SimpleAtoi(path.substr(prefix.size()), &descriptor)) {
      return descriptor;
    }
  }
  return std::nullopt;
}

// Unlike realpath, also follows a link to a file that is yet to be made.
fs::path FollowLinks(fs::path path) {
  std::error_code error;
  for (int i = 0; i < kMaxLinks && fs::is_symlink(path, error); ++i) {
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  return path;
}

fs::path FolderOf(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

std::string TemporaryName(const std::string& target) {
  std::random_device random;
  return FolderOf(target) / Cat(".hingerot-", absl::Hex(random()), absl::Hex(random()), ".tmp");
}

std::string LinkTo(int descriptor) { return Cat("/proc/self/fd/", descriptor); }

}  // namespace

int WriteAll(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
      continue;
    }
    // A parent may leave a pipe in non-blocking mode.
    pollfd ready = {descriptor, POLLOUT, 0};
    if (errno != EAGAIN || poll(&ready, 1, -1) < 0) return errno;
  }
  return 0;
}

absl::StatusOr<std::unique_ptr<OutputFile>> OutputFile::Create(const std::string& path) {
  std::unique_ptr<OutputFile> file(new OutputFile(path));
  HINGEROT_RETURN_IF_ERROR(file->Open());
  return file;
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
  std::for_each(made_folders_.rbegin(), made_folders_.rend(),
                [](const std::string& folder) { rmdir(folder.c_str()); });
}

absl::Status OutputFile::Open() {
  if (path_.empty()) return Invalid("the output's name is empty");
  if (path_.ends_with('/')) return Failure(EISDIR);
  if (const std::optional<int> named = NamedDescriptor(path_)) {
    descriptor_ = fcntl(*named, F_DUPFD_CLOEXEC, 0);
  } else {
    struct stat old {};
    replaces_ = stat(path_.c_str(), &old) == 0;
    if (!replaces_) return errno == ENOENT ? OpenTemporary() : Failure(errno);
    if (S_ISREG(old.st_mode)) {
      if (access(path_.c_str(), W_OK) != 0) return Failure(errno);
      HINGEROT_RETURN_IF_ERROR(OpenTemporary());
      // Only root may give a file away, and some file systems have no permissions.
      std::ignore = fchown(descriptor_, geteuid() == 0 ? old.st_uid : -1, old.st_gid);
      std::ignore = fchmod(descriptor_, old.st_mode & ACCESSPERMS);
      return absl::OkStatus();
    }
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
  }
  if (descriptor_ < 0) return Failure(errno);
  fcntl(descriptor_, F_SETPIPE_SZ, kPipeBytes);  // Fails harmlessly on anything but a pipe.
  return absl::OkStatus();
}

absl::Status OutputFile::OpenTemporary() {
  target_ = FollowLinks(path_);
  HINGEROT_RETURN_IF_ERROR(MakeFolders());
  // A file with no name vanishes even if the process is killed. Naming it later needs /proc.
  descriptor_ = open(FolderOf(target_).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, DEFFILEMODE);
  if (descriptor_ >= 0) {
    if (access(LinkTo(descriptor_).c_str(), F_OK) == 0) return absl::OkStatus();
    close(descriptor_);
  }
  const std::string name = TemporaryName(target_);
  descriptor_ = open(name.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, DEFFILEMODE);
  if (descriptor_ < 0) return Failure(errno);
  temporary_ = name;
  return absl::OkStatus();
}

absl::Status OutputFile::MakeFolders() {
  if (access(FolderOf(target_).c_str(), F_OK) == 0) return absl::OkStatus();
  fs::path folder;
  for (const fs::path& part : FolderOf(target_)) {
    folder /= part;
    if (mkdir(folder.c_str(), ACCESSPERMS) == 0) {
      made_folders_.push_back(folder);
    } else if (errno != EEXIST) {
      return Failure(errno);
    }
  }
  return absl::OkStatus();
}

absl::Status OutputFile::NameTemporary() {
  if (!temporary_.empty()) return absl::OkStatus();
  const std::string name = TemporaryName(target_);
  if (linkat(AT_FDCWD, LinkTo(descriptor_).c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) !=
      0) {
    return Failure(errno);
  }
  temporary_ = name;
  return absl::OkStatus();
}

absl::Status OutputFile::Write(std::string_view bytes) {
  size_ += bytes.size();
  if (!holds_ && buffer_.size() + bytes.size() > kBufferBytes) {
    HINGEROT_RETURN_IF_ERROR(Flush());
    if (bytes.size() >= kBufferBytes) return Send(bytes);
  }
  buffer_ += bytes;
  return absl::OkStatus();
}

absl::Status OutputFile::WriteAt(uint64_t offset, std::string_view bytes) {
  if (!seekable()) return Failure(ESPIPE);
  if (const uint64_t sent = size_ - buffer_.size(); offset >= sent) {
    buffer_.replace(offset - sent, bytes.size(), bytes);
    return absl::OkStatus();
  }
  HINGEROT_RETURN_IF_ERROR(Flush());
  if (lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0) return Failure(errno);
  HINGEROT_RETURN_IF_ERROR(Send(bytes));
  return lseek(descriptor_, 0, SEEK_END) < 0 ? Failure(errno) : absl::OkStatus();
}

absl::Status OutputFile::Commit() {
  HINGEROT_RETURN_IF_ERROR(Flush());
  if (target_.empty()) return absl::OkStatus();
  // Without this, a power cut could lose the old contents along with the new.
  if (replaces_ && fdatasync(descriptor_) != 0 && errno != EINVAL) return Failure(errno);
  HINGEROT_RETURN_IF_ERROR(NameTemporary());
  if (close(std::exchange(descriptor_, -1)) != 0) return Failure(errno);
  if (rename(temporary_.c_str(), target_.c_str()) != 0) return Failure(errno);
  temporary_.clear();
  made_folders_.clear();
  return absl::OkStatus();
}

absl::Status OutputFile::Flush() {
  absl::Status status = Send(buffer_);
  buffer_.clear();
  return status;
}

absl::Status OutputFile::Send(std::string_view bytes) {
  const int error = WriteAll(descriptor_, bytes);
  return error == 0 ? absl::OkStatus() : Failure(error);
}

absl::Status OutputFile::Failure(int error) {
  absl::Status status =
      SystemError(error, path_ == "-" ? "write to standard output" : "write " + Quoted(path_));
  if (error == EPIPE) status.SetPayload(kClosedPipe, absl::Cord());
  status_.Update(status);
  return status;
}

absl::Status WriteBytes(const std::string& path, std::string_view bytes) {
  HINGEROT_ASSIGN_OR_RETURN(const auto file, OutputFile::Create(path));
  HINGEROT_RETURN_IF_ERROR(file->Write(bytes));
  return file->Commit();
}

bool IsClosedPipe(const absl::Status& status) { return status.GetPayload(kClosedPipe).has_value(); }

absl::Status CheckFreeSpace(const std::string& path, double bytes, uint64_t files) {
  std::error_code error;
  if (NamedDescriptor(path) || fs::is_other(path, error)) return absl::OkStatus();
  fs::path folder = FolderOf(FollowLinks(path));
  struct statvfs disk {};
  while (statvfs(folder.c_str(), &disk) != 0) {
    if (FolderOf(folder) == folder) return absl::OkStatus();  // Writing will name the cause.
    folder = FolderOf(folder);
  }
  // Some file systems report no totals at all. On the others, each file wastes half a block and
  // takes at least one.
  const auto block = static_cast<double>(disk.f_frsize);
  const double blocks = static_cast<double>(files) * block;
  const double needed = std::max(bytes + blocks / 2, blocks);
  const double available = static_cast<double>(disk.f_bavail) * block;
  if (disk.f_blocks != 0 && needed > available) {
    return absl::ResourceExhaustedError(Cat(Quoted(path), " would take about ",
                                            support::FormatBytes(needed), ", and its disk has ",
                                            support::FormatBytes(available), " free"));
  }
  if (disk.f_files != 0 && files > disk.f_favail) {
    return absl::ResourceExhaustedError(Cat(Quoted(path), " would be ", files,
                                            " files, and its disk has room for ", disk.f_favail));
  }
  return absl::OkStatus();
}

}  // namespace hingerot::files
