// Where two shear pictures of one image can differ: along the lines that shift differently.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/src/shear/hinges.h"
#include "core/src/shear/lines.h"

namespace hingerot::shear {

// The smaller of the disks about the image and about the canvas. Two maps that agree on the lines
// within its Reach give the same picture.
inline Disk DiskOf(Canvas source, Canvas canvas) {
  return {std::min(source.Radius(), canvas.Radius()), source.lattice()};
}

class Change {
 public:
  Change(Canvas source, Canvas canvas)
      : source_(source), canvas_(canvas), reach_(DiskOf(source, canvas)) {}

  // For the maps on either side of `hinge`. It looks at no other lines than those that shift.
  void SetAcross(const ShearHinge& hinge, const ShearMap& before, const ShearMap& after);
  // For any two maps.
  void SetBetween(const ShearMap& before, const ShearMap& after);

  // The later map. Its runs cover every cell that shows another pixel than before, or a pixel in
  // place of the fill or the reverse. They overlap where they cross.
  const Lines& lines() const { return lines_; }
  std::span<const Run> runs() const { return runs_; }
  size_t cells() const { return cells_; }  // In all the runs.

  // Whether there is such a cell.
  bool IsVisible() const;

 private:
  void Start(const ShearMap& before, const ShearMap& after);
  // `line` counts half pixels.
  void Add(Run::Family family, int32_t line, int32_t margin);
  void AddEveryRow(int32_t margin);
  // The first line of the lattice within `reach`. The rest follow 2 apart.
  int32_t FirstLine(int32_t reach) const { return -reach + ((reach ^ canvas_.top_left.x) & 1); }

  Canvas source_, canvas_;
  Reach reach_;
  ShearMap before_, after_;
  Lines lines_;
  std::vector<Run> runs_;
  size_t cells_ = 0;
};

}  // namespace hingerot::shear
