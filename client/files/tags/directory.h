// Directories of tags, as TIFF and Exif store them. libtiff and libexif each know only some of the
// tags, and write only those. Here any tag passes through.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/files/os/input_file.h"

namespace hingerot::files {

inline constexpr uint16_t kExifDirectory = 34665;
inline constexpr uint16_t kGpsDirectory = 34853;

struct Field {
  enum Type : uint16_t {
    kByte = 1,
    kAscii = 2,
    kShort = 3,
    kLong = 4,
    kRational = 5,
    kUndefined = 7,
    kFloat = 11,
    kDouble = 12,
    kDirectory = 13,
    kLong8 = 16,
    kDirectory8 = 18,
  };

  static Field Text(std::string_view text);
  static Field Wholes(uint16_t type, const std::vector<uint64_t>& values);
  static Field Doubles(const std::vector<double>& values);
  static Field Rational(double value);

  size_t count() const;
  // 0 past the end, or for another type.
  uint64_t whole(size_t i = 0) const;
  double number(size_t i = 0) const;
  std::string_view text() const;  // Up to the first zero byte.
  // The value as a big-endian file holds it.
  std::string Swapped() const;

  uint16_t type = kUndefined;
  std::string bytes;      // Little-endian.
  uint64_t position = 0;  // Of the value, in the file that it came from.
};

struct Directory {
  const Field* Find(uint16_t tag) const;
  const Directory* Child(uint16_t tag) const;
  uint64_t Whole(uint16_t tag, uint64_t fallback = 0) const;
  double Number(uint16_t tag) const;
  void Set(uint16_t tag, Field field);
  bool empty() const { return fields.empty() && children.empty(); }

  std::multimap<uint16_t, Field> fields;  // Some programs write two descriptions.
  std::vector<Directory> children;        // Exif, GPS and Interoperability.
  uint16_t tag = 0;                       // That of the field which points to a child.
};

// Finds the directories of a file, which may hold anything.
class DirectoryReader {
 public:
  struct Found {
    Directory directory;
    uint64_t link = 0;  // The position of `next`.
    uint64_t next = 0;
    bool whole = true;  // False if a field that was wanted could not be read.
  };

  // Empty without a TIFF or BigTIFF header. The file must outlive the reader.
  static std::optional<DirectoryReader> Open(InputFile& file);

  uint64_t first() const { return first_; }
  bool big_endian() const { return big_endian_; }

  // Empty if there is no directory at `offset`. It allocates no more than the file holds.
  std::optional<Found> Read(uint64_t offset) const;
  std::optional<Found> Read(uint64_t offset, absl::FunctionRef<bool(uint16_t tag)> wanted) const;

 private:
  explicit DirectoryReader(InputFile& file) : file_(&file) {}

  uint64_t Decode(std::string_view bytes) const;
  std::optional<Found> Read(uint64_t offset, absl::FunctionRef<bool(uint16_t)> wanted,
                            uint16_t parent, uint64_t& budget) const;

  InputFile* file_;
  bool big_endian_ = false;
  size_t word_ = 4;  // Bytes in an offset.
  uint64_t first_ = 0;
};

// Little-endian bytes for `directory` at the even `offset`, with its values and children after it.
struct LaidOutDirectory {
  std::string bytes;  // Of even length.
  uint64_t link = 0;  // The position of the next directory's offset, which is 0 so far.
};
LaidOutDirectory LayOut(const Directory& directory, uint64_t offset, bool big_tiff);

// A directory by itself, after a header: the form of Exif. An empty one has no bytes, and so have
// damaged bytes no fields.
std::string Pack(const Directory& directory);
Directory Unpack(std::string_view bytes);

}  // namespace hingerot::files
