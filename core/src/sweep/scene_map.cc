// A whole rotation map, laid out flat as streams send it.
#include <array>

#include "core/src/sweep/disk_scene.h"
#include "hingerot/core/rotation_map.h"
#include "hingerot/core/status_macros.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot {
namespace {

using Cell = std::array<int16_t, 2>;

uint8_t* Store(uint8_t* buffer, size_t index, HalfPoint image) {
  const Point w = ToPixels(image);
  const Cell cell = {static_cast<int16_t>(w.x), static_cast<int16_t>(w.y)};
  return static_cast<uint8_t*>(std::memcpy(buffer + index * sizeof cell, &cell, sizeof cell));
}

template <class Writer>
struct MapObserver {
  Writer writer;
  const DiskRows& rows;
  uint8_t* buffer;

  void OnMove(const Move& move) {
    const size_t index = rows.IndexOf(ToPixels(move.source));
    writer.Add(index, Store(buffer, index, move.to));
  }
  void OnStep(Hinge, Side) { writer.EndFrame(); }
};

class MapScene final : public DiskScene {
 public:
  MapScene(Disk disk, DiskRows rows)
      : DiskScene(disk, sizeof(Cell), /*scratch_bytes=*/2 * rows.size(), /*writes_per_move=*/1),
        rows_(std::move(rows)) {}

  absl::Status Draw(const Angle& angle, std::span<uint8_t> buffer,
                    const Resources& resources) override {
    HINGEROT_ASSIGN_OR_RETURN(const RotationMap map, RotationMap::Create(disk(), angle, resources));
    return ParallelFor(resources, std::ssize(rows_.rows()), [&](int64_t i) {
      const DiskRows::Row& row = rows_.rows()[i];
      HalfPoint z = ToHalfPixels(row.first, disk().lattice);
      for (int32_t j = 0; j < row.length; ++j, z.x += 2)
        Store(buffer.data(), row.start + j, map(z));
    });
  }

  void Step(Steps steps, uint8_t* buffer, DeltaLog& log) override {
    log.AppendWith(std::integral_constant<size_t, sizeof(Cell)>(), MostWrites(steps.hinges),
                   steps.hinges.size(), [&](auto writer) {
                     MapObserver<decltype(writer)> observer{writer, rows_, buffer};
                     Take(disk(), steps, observer);
                     return observer.writer;
                   });
  }

 private:
  DiskRows rows_;
};

}  // namespace

std::unique_ptr<Scene> MakeMapScene(const Course& course) {
  return std::make_unique<MapScene>(course.info.disk, DiskRows(course.info.disk));
}

}  // namespace hingerot
