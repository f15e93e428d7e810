// Prints a quarter turn of the picture abc/def.
#include <cstdint>
#include <iostream>
#include <string>

#include "hingerot/core/picture.h"

int main() {
  const uint8_t pixels[] = {'a', 'b', 'c', 'd', 'e', 'f'};
  const absl::StatusOr<hingerot::Picture> turned = hingerot::Rotate(
      {.width = 3, .height = 2, .pixels = pixels}, hingerot::Angle::FromDegrees(90));
  if (!turned.ok()) return 1;
  std::cout << std::string(turned->pixels.begin(), turned->pixels.end()) << '\n';
}
