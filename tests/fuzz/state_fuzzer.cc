// Any bytes are refused, or are a state that can be written again. The length and the checksum
// are repaired first, as a forger would, so that the fuzzer gets past them.
#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <vector>

#include "hingerot/core/state.h"
#include "tests/fuzz/fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace hingerot;
  std::vector<uint8_t> bytes(data, data + size);
  if (size >= 28) {
    const uint64_t length = size;
    std::memcpy(&bytes[16], &length, sizeof length);
    const auto checksum = static_cast<uint32_t>(crc32_z(0, bytes.data(), size - 4));
    std::memcpy(&bytes[size - 4], &checksum, sizeof checksum);
  }
  const absl::StatusOr<State> state = ReadState(bytes);
  if (!state.ok()) return 0;
  std::vector<uint8_t> image(state->layout.source.cells() * state->info.pixel_bytes);
  FUZZ_CHECK(image.size() < size);
  if (!RestoreImage(*state, image).ok()) return 0;
  std::vector<uint8_t> again(PlanState(state->info)->bytes);
  FUZZ_CHECK(WriteState(image, state->info, again).ok());
  const std::span<const uint8_t> layers = ReadState(again)->layers;
  FUZZ_CHECK(std::equal(layers.begin(), layers.end(), state->layers.begin(), state->layers.end()));
  return 0;
}
