#include "client/files/tags/directory.h"

#include <algorithm>
#include <array>

#include "client/files/base/bytes.h"
#include "client/files/base/fraction.h"

namespace hingerot::files {
namespace {

constexpr uint16_t kInteroperabilityDirectory = 40965;
constexpr uint64_t kMaxFields = 4096;  // As in libtiff.
constexpr uint64_t kMaxValueBytes = uint64_t{256} << 20;

// 0 for an unknown type.
size_t ValueBytes(uint16_t type) {
  constexpr uint16_t kUtf8 = 129;
  constexpr std::array<uint8_t, 19> kBytes = {0, 1, 1, 2, 4, 8, 1, 1, 2, 4,
                                              8, 4, 8, 4, 0, 0, 8, 8, 8};
  return type < kBytes.size() ? kBytes[type] : type == kUtf8 ? 1 : 0;
}

bool PointsToChild(uint16_t parent, uint16_t tag) {
  return parent == 0 ? tag == kExifDirectory || tag == kGpsDirectory
                     : parent == kExifDirectory && tag == kInteroperabilityDirectory;
}

// Plain TIFF has no 64-bit integers.
Field Narrowed(const Field& field) {
  std::vector<uint64_t> values(field.count());
  for (size_t i = 0; i < values.size(); ++i) values[i] = Load<uint64_t>(&field.bytes[8 * i]);
  return Field::Wholes(Field::kLong, values);
}

}  // namespace

Field Field::Text(std::string_view text) { return {kAscii, std::string(text) + '\0'}; }

Field Field::Wholes(uint16_t type, const std::vector<uint64_t>& values) {
  Field field = {type, ""};
  for (const uint64_t value : values) field.bytes += View(&value, ValueBytes(type));
  return field;
}

Field Field::Doubles(const std::vector<double>& values) {
  return {kDouble, std::string(View(values.data(), values.size() * sizeof(double)))};
}

Field Field::Rational(double value) {
  const Fraction fraction = ToFraction(value, UINT32_MAX);
  return {kRational, Wholes(kLong, {fraction.numerator, fraction.denominator}).bytes};
}

size_t Field::count() const { return bytes.size() / ValueBytes(type); }

uint64_t Field::whole(size_t i) const {
  constexpr std::array kUnsigned = {kByte, kShort, kLong, kDirectory, kLong8, kDirectory8};
  uint64_t value = 0;
  if (i < count() && std::count(kUnsigned.begin(), kUnsigned.end(), type) != 0) {
    std::memcpy(&value, &bytes[i * ValueBytes(type)], ValueBytes(type));
  }
  return value;
}

double Field::number(size_t i) const {
  if (i >= count()) return 0;
  const char* value = &bytes[i * ValueBytes(type)];
  if (type == kDouble) return Load<double>(value);
  if (type == kFloat) return Load<float>(value);
  if (type != kRational) return static_cast<double>(whole(i));
  const double denominator = Load<uint32_t>(value + 4);
  return denominator == 0 ? 0 : Load<uint32_t>(value) / denominator;
}

std::string_view Field::text() const { return std::string_view(bytes).substr(0, bytes.find('\0')); }

std::string Field::Swapped() const {
  constexpr uint16_t kSignedRational = 10;
  std::string swapped = bytes;
  const bool pairs = type == kRational || type == kSignedRational;
  SwapBytes(MutableBytes(swapped), swapped.size(), pairs ? 4 : static_cast<int>(ValueBytes(type)));
  return swapped;
}

const Field* Directory::Find(uint16_t wanted) const {
  const auto found = fields.lower_bound(wanted);
  return found != fields.end() && found->first == wanted ? &found->second : nullptr;
}

const Directory* Directory::Child(uint16_t wanted) const {
  for (const Directory& child : children) {
    if (child.tag == wanted) return &child;
  }
  return nullptr;
}

uint64_t Directory::Whole(uint16_t wanted, uint64_t fallback) const {
  const Field* field = Find(wanted);
  return field != nullptr ? field->whole() : fallback;
}

double Directory::Number(uint16_t wanted) const {
  const Field* field = Find(wanted);
  return field != nullptr ? field->number() : 0;
}

void Directory::Set(uint16_t changed, Field field) {
  fields.erase(changed);
  fields.emplace(changed, std::move(field));
}

std::optional<DirectoryReader> DirectoryReader::Open(InputFile& file) {
  const std::string header = file.Read(0, 16);
  if (header.size() < 8 || !(header.starts_with("II") || header.starts_with("MM"))) return {};
  DirectoryReader reader(file);
  reader.big_endian_ = header[0] == 'M';
  const uint64_t version = reader.Decode(header.substr(2, 2));
  if (version != 42 && (version != 43 || header.size() < 16)) return {};
  reader.word_ = version == 42 ? 4 : 8;
  reader.first_ = reader.Decode(header.substr(reader.word_, reader.word_));
  return reader;
}

uint64_t DirectoryReader::Decode(std::string_view bytes) const {
  uint64_t value = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    value = value << 8 | Bytes(bytes)[big_endian_ ? i : bytes.size() - 1 - i];
  }
  return value;
}

std::optional<DirectoryReader::Found> DirectoryReader::Read(uint64_t offset) const {
  return Read(offset, [](uint16_t) { return true; });
}

std::optional<DirectoryReader::Found> DirectoryReader::Read(
    uint64_t offset, absl::FunctionRef<bool(uint16_t)> wanted) const {
  uint64_t budget = std::min(file_->size(), kMaxValueBytes);
  return Read(offset, wanted, 0, budget);
}

std::optional<DirectoryReader::Found> DirectoryReader::Read(
    uint64_t offset, absl::FunctionRef<bool(uint16_t)> wanted, uint16_t parent,
    uint64_t& budget) const {
  const size_t count_bytes = word_ == 4 ? 2 : 8;
  const size_t entry_bytes = 4 + 2 * word_;
  if (offset < 8 || !file_->Holds(offset, count_bytes)) return {};
  const uint64_t count = Decode(file_->Read(offset, count_bytes));
  if (count > kMaxFields) return {};
  const uint64_t start = offset + count_bytes;
  const std::string table = file_->Read(start, count * entry_bytes + word_);
  if (table.size() < count * entry_bytes) return {};
  Found found;
  found.directory.tag = parent;
  found.link = start + count * entry_bytes;
  if (file_->Holds(found.link, word_)) found.next = Decode(table.substr(count * entry_bytes));

  for (size_t at = 0; at < count * entry_bytes; at += entry_bytes) {
    const std::string_view entry = std::string_view(table).substr(at, entry_bytes);
    const auto tag = static_cast<uint16_t>(Decode(entry.substr(0, 2)));
    if (!wanted(tag)) continue;
    Field field = {static_cast<uint16_t>(Decode(entry.substr(2, 2))), "", start + at + 4 + word_};
    const uint64_t size =
        std::min(Decode(entry.substr(4, word_)), kMaxValueBytes + 1) * ValueBytes(field.type);
    if (size <= word_) {
      field.bytes = entry.substr(4 + word_, size);
    } else if (size <= budget) {
      field.position = Decode(entry.substr(4 + word_));
      field.bytes = file_->Read(field.position, size);
      budget -= field.bytes.size();
    }
    if (ValueBytes(field.type) == 0 || field.bytes.size() != size) {
      found.whole = false;
      continue;
    }
    if (big_endian_) field.bytes = field.Swapped();
    if (!PointsToChild(parent, tag)) {
      found.directory.fields.emplace(tag, std::move(field));
    } else if (found.directory.Child(tag) == nullptr && field.whole() != 0) {
      std::optional<Found> child = Read(
          field.whole(), [](uint16_t) { return true; }, tag, budget);
      found.whole &= child && child->whole;
      if (child) found.directory.children.push_back(std::move(child->directory));
    }
  }
  return found;
}

LaidOutDirectory LayOut(const Directory& directory, uint64_t offset, bool big_tiff) {
  const size_t word = big_tiff ? 8 : 4;
  const uint64_t count = directory.fields.size() + directory.children.size();
  LaidOutDirectory laid = {std::string(View(&count, big_tiff ? 8 : 2))};
  laid.link = offset + laid.bytes.size() + count * (4 + 2 * word);
  std::string values;
  const auto end = [&] { return laid.link + word + values.size(); };
  std::multimap<uint16_t, std::string> entries;
  const auto add = [&](uint16_t tag, const Field& field) {
    std::string entry = Field::Wholes(Field::kShort, {tag, field.type}).bytes;
    const uint64_t length = field.count();
    const uint64_t position = end();
    entry += View(&length, word);
    entry += field.bytes.size() <= word ? field.bytes : View(&position, word);
    entry.resize(4 + 2 * word);
    entries.emplace(tag, std::move(entry));
    if (field.bytes.size() > word) values.append(field.bytes).append(field.bytes.size() % 2, '\0');
  };
  for (const auto& [tag, field] : directory.fields) {
    const bool too_wide =
        !big_tiff && field.type >= Field::kLong8 && field.type <= Field::kDirectory8;
    too_wide ? add(tag, Narrowed(field)) : add(tag, field);
  }
  for (const Directory& child : directory.children) {
    add(child.tag, Field::Wholes(big_tiff ? Field::kDirectory8 : Field::kLong, {end()}));
    values += LayOut(child, end(), big_tiff).bytes;
  }
  for (const auto& entry : entries) laid.bytes += entry.second;
  laid.bytes.append(word, '\0').append(values);
  return laid;
}

std::string Pack(const Directory& directory) {
  if (directory.empty()) return "";
  return std::string("II*\0\10\0\0\0", 8) + LayOut(directory, 8, false).bytes;
}

Directory Unpack(std::string_view bytes) {
  InputFile file(bytes);
  const std::optional<DirectoryReader> reader = DirectoryReader::Open(file);
  auto found = reader ? reader->Read(reader->first()) : std::nullopt;
  return found ? std::move(found->directory) : Directory();
}

}  // namespace hingerot::files
