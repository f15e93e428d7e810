#include "client/files/os/input_file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "client/files/base/text.h"
#include "core/support/byte_size.h"

namespace hingerot::files {
namespace {

constexpr size_t kWindowBytes = size_t{4} << 10;

}  // namespace

absl::StatusOr<std::unique_ptr<InputFile>> InputFile::Open(const std::string& path,
                                                           uint64_t max_held) {
  auto file = std::make_unique<InputFile>("");
  file->name_ = path == "-" ? "standard input" : Quoted(path);
  file->max_held_ = max_held;
  const int descriptor = path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY);
  if (descriptor < 0) return SystemError(errno, "read " + file->name_);
  file->descriptor_.Reset(descriptor);
  struct stat facts {};
  const off_t start = lseek(descriptor, 0, SEEK_CUR);
  if (fstat(descriptor, &facts) == 0 && S_ISREG(facts.st_mode) && start >= 0 &&
      facts.st_size > start) {
    file->start_ = start;
    file->size_ = facts.st_size - start;
  } else {
    HINGEROT_RETURN_IF_ERROR(file->Drain());
  }
  return file;
}

absl::Status InputFile::Drain() {
  constexpr size_t kStep = size_t{64} << 10;
  while (size_ <= max_held_) {
    buffer_.resize(size_ + kStep);
    const ssize_t count = read(descriptor_.get(), buffer_.data() + size_, kStep);
    if (count == 0) {
      buffer_.resize(size_);
      window_ = buffer_;
      descriptor_.Reset();
      return absl::OkStatus();
    }
    pollfd ready = {descriptor_.get(), POLLIN, 0};
    if (count > 0) {
      size_ += count;
    } else if (errno != EAGAIN || poll(&ready, 1, -1) < 0) {
      return SystemError(errno, "read " + name_);
    }
  }
  return TooLarge();
}

absl::Status InputFile::TooLarge() const {
  return absl::ResourceExhaustedError(
      Cat(name_, " is larger than the limit of ", support::FormatBytes(max_held_)));
}

size_t InputFile::CopyFromDisk(uint64_t offset, size_t bytes, char* to) {
  size_t done = 0;
  while (done < bytes && status_.ok()) {
    const ssize_t count = pread(descriptor_.get(), to + done, bytes - done,
                                static_cast<off_t>(start_ + offset + done));
    if (count < 0) status_ = SystemError(errno, "read " + name_);
    if (count == 0) status_ = absl::DataLossError(name_ + " shrank while it was being read");
    if (count > 0) done += count;
  }
  return done;
}

size_t InputFile::Copy(uint64_t offset, size_t bytes, void* to) {
  if (offset >= size_) return 0;
  bytes = std::min<uint64_t>(bytes, size_ - offset);
  if (offset < window_offset_ || offset + bytes > window_offset_ + window_.size()) {
    if (bytes >= kWindowBytes) return CopyFromDisk(offset, bytes, static_cast<char*>(to));
    buffer_.resize(std::min<uint64_t>(kWindowBytes, size_ - offset));
    window_ = {buffer_.data(), CopyFromDisk(offset, buffer_.size(), buffer_.data())};
    window_offset_ = offset;
  }
  return window_.copy(static_cast<char*>(to), bytes, offset - window_offset_);
}

std::string InputFile::Read(uint64_t offset, uint64_t bytes) {
  std::string piece(std::min(bytes, size_ - std::min(offset, size_)), '\0');
  piece.resize(Copy(offset, piece.size(), piece.data()));
  return piece;
}

absl::StatusOr<std::string_view> InputFile::All(std::string& storage) {
  if (descriptor_.get() < 0) return window_;
  if (size_ > max_held_) status_ = TooLarge();
  if (status_.ok()) storage = Read(0, size_);
  HINGEROT_RETURN_IF_ERROR(status_);
  return std::string_view(storage);
}

bool InputFile::IsAt(const std::string& path) const {
  struct stat ours {};
  struct stat theirs {};
  return fstat(descriptor_.get(), &ours) == 0 && stat(path.c_str(), &theirs) == 0 &&
         ours.st_dev == theirs.st_dev && ours.st_ino == theirs.st_ino;
}

absl::StatusOr<std::string> ReadBytes(const std::string& path, uint64_t max_bytes) {
  HINGEROT_ASSIGN_OR_RETURN(const auto file, InputFile::Open(path, max_bytes));
  std::string storage;
  HINGEROT_ASSIGN_OR_RETURN(const std::string_view bytes, file->All(storage));
  if (storage.empty()) storage = bytes;
  return storage;
}

}  // namespace hingerot::files
