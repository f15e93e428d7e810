#include "client/cli/text/nearest.h"

#include <algorithm>

#include "absl/strings/ascii.h"

namespace hingerot::cli {
namespace {

// The fewest letters to add, drop, change or exchange with a neighbor.
size_t Slips(const std::string& a, const std::string& b) {
  std::vector<std::vector<size_t>> slips(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      size_t& least = slips[i][j] = i + j;
      if (i == 0 || j == 0) continue;
      least = std::min({slips[i - 1][j] + 1, slips[i][j - 1] + 1,
                        slips[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        least = std::min(least, slips[i - 2][j - 2] + 1);
      }
    }
  }
  return slips[a.size()][b.size()];
}

std::string Letters(const std::string& word) {
  return absl::AsciiStrToLower(word.substr(std::min(word.find_first_not_of('-'), word.size()), 40));
}

}  // namespace

std::string NearestWord(const std::string& typed, const std::vector<std::string>& words) {
  const std::string letters = Letters(typed);
  const size_t most = (letters.size() + 1) / 3;
  std::string nearest;
  size_t least = most + 1;
  for (const std::string& word : words) {
    const bool starts = letters.size() >= 3 && Letters(word).starts_with(letters);
    const size_t slips = std::min(Slips(letters, Letters(word)), starts ? most : least);
    if (slips >= least) continue;
    least = slips;
    nearest = word;
  }
  return nearest;
}

}  // namespace hingerot::cli
