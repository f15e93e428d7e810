// StreamFrames and StreamMaps.
#include <algorithm>
#include <atomic>
#include <future>
#include <optional>
#include <thread>
#include <utility>

#include "hingerot/core/rotation_map.h"
#include "hingerot/core/sweep.h"
#include "hingerot/core/thread_pool.h"
#include "server/rpc/handlers.h"
#include "server/rpc/requests.h"
#include "server/rpc/responses.h"

namespace hingerot::server {
namespace {

static_assert(Batch::kMaxBytes <= kChunkBytes, "a batch of several frames is never split");

// A worker does not poll for cancellation, so it draws ahead only what takes some milliseconds:
// no large frame, and none at a long angle, which can make thousands of near-ties slow to decide.
constexpr size_t kMostBytesAhead = size_t{16} << 20;

// Runs `here` on this thread, and `beside` only if an idle worker takes it up meanwhile.
void RunBeside(ThreadPool* pool, absl::FunctionRef<void()> here, absl::FunctionRef<void()> beside) {
  const std::thread::id self = std::this_thread::get_id();
  std::packaged_task<void()> tasks[2] = {std::packaged_task<void()>(here),
                                         std::packaged_task<void()>(beside)};
  std::atomic_flag started[2];
  const auto run = [&](int64_t) {
    const int task = std::this_thread::get_id() == self ? 0 : 1;
    if (!started[task].test_and_set()) tasks[task]();
  };
  ParallelFor({.pool = pool}, 2, run).IgnoreError();
  run(0);
  for (int task = 0; task < 2; ++task) {
    if (started[task].test()) tasks[task].get_future().get();  // Passes on std::bad_alloc.
  }
}

// The call's resources, for a sweep that may also run on a worker.
Resources ResourcesForAnyThread(const Call& call) {
  Resources resources = call.resources();
  resources.cancelled = [&call, self = std::this_thread::get_id()] {
    return std::this_thread::get_id() == self && !call.resources().Poll().ok();
  };
  return resources;
}

template <class Request>
absl::StatusOr<SweepOptions> ReadSweepOptions(const Request& request, const BoundedAngle& start,
                                              Fingerprint fingerprint, Call& call) {
  if (request.compress()) call.Compress();
  HINGEROT_ASSIGN_OR_RETURN(const Position position, ReadPosition(request.position(), fingerprint));
  return SweepOptions{.start = start,
                      .position = position,
                      .key_frames_only = request.key_frames_only(),
                      .resources = ResourcesForAnyThread(call)};
}

v1::MapInfo Describe(Disk disk) {
  const DiskRows rows(disk);
  v1::MapInfo info;
  info.set_radius(disk.radius);
  info.set_lattice(ToProto(disk.lattice));
  info.set_point_count(static_cast<uint32_t>(rows.size()));
  info.set_top_q(rows.rows().front().first.y);
  for (const DiskRows::Row& row : rows.rows()) {
    info.add_first_p(row.first.x);
    info.add_row_length(row.length);
  }
  return info;
}

// `response` keeps its memory from one batch to the next.
template <class Response>
absl::Status WriteDeltas(const Batch& batch, Fingerprint request, Response& response, Call& call) {
  const size_t cell_bytes = batch.cells.empty() ? 0 : batch.values.size() / batch.cells.size();
  const size_t most = kChunkBytes / (sizeof(uint32_t) + cell_bytes);
  const auto pack = [&](size_t first, size_t count, v1::Delta& delta) {
    Pack(batch.cells.subspan(first, count), delta.mutable_cells());
    Pack(batch.values.subspan(first * cell_bytes, count * cell_bytes), delta.mutable_values());
  };
  size_t sent = 0;
  for (Response part; batch.cells.size() - sent > most; sent += most) {
    pack(sent, most, *part.mutable_delta());
    HINGEROT_RETURN_IF_ERROR(call.Write(part));
  }
  // Only a batch of one frame is ever split, and that frame ends with the last write.
  const auto rest = static_cast<uint32_t>(batch.cells.size() - sent);
  pack(sent, rest, *response.mutable_delta());
  Pack(sent == 0 ? batch.ends : std::span(&rest, 1), response.mutable_delta()->mutable_ends());
  NameFrames(batch, request, *response.mutable_frames());
  return call.Write(response);
}

// Writes a key frame. If it is large, an idle worker makes the next batch meanwhile, so that the
// reader need not wait for it. Nothing further ahead is ever drawn.
template <class Response>
absl::Status WriteKey(const Batch& batch, Fingerprint request, Sweep& sweep,
                      std::optional<absl::StatusOr<Batch>>& next, Call& call) {
  Response last;
  NameFrames(batch, request, *last.mutable_frames());
  const auto write = [&] {
    return WriteChunks(call, last, Response::kKeyFieldNumber, {batch.frame, batch.owner});
  };
  const size_t bytes = batch.frame.size();
  if (sweep.info().steps || bytes < kChunkBytes || bytes > kMostBytesAhead ||
      last.frames().ByteSizeLong() > kMaxAngleCharacters) {
    return write();
  }
  absl::Status status;
  RunBeside(
      call.resources().pool, [&] { status = write(); }, [&] { next = sweep.Next(); });
  return status;
}

template <class Response>
absl::Status WriteFrames(Sweep& sweep, Fingerprint request, Call& call) {
  Response deltas;
  for (std::optional<absl::StatusOr<Batch>> next;;) {
    HINGEROT_ASSIGN_OR_RETURN(const Batch batch,
                              next ? *std::exchange(next, std::nullopt) : sweep.Next());
    if (batch.frames == 0) return absl::OkStatus();
    HINGEROT_RETURN_IF_ERROR(batch.key ? WriteKey<Response>(batch, request, sweep, next, call)
                                       : WriteDeltas(batch, request, deltas, call));
    call.CountFrames(batch.frames);
  }
}

struct MapSource {
  Disk disk;
  BoundedAngle angle;
};

absl::StatusOr<MapSource> ReadMapSource(const v1::StreamMapsRequest& request, const Call& call) {
  if (request.has_map()) {
    HINGEROT_ASSIGN_OR_RETURN(const Located located, LocateMap(request.map(), call));
    const Interval& interval = located.intervals.front();
    return MapSource{{located.radius, interval.lower.lattice()}, Representative(interval)};
  }
  const v1::MapState& state = request.state();
  HINGEROT_ASSIGN_OR_RETURN(const Disk disk,
                            ReadDisk(state.radius(), state.lattice(), call.limits().map_radius));
  HINGEROT_ASSIGN_OR_RETURN(const Angle angle,
                            ReadAngle(state.angle(), "angle", kMaxAccumulatedAngleCharacters));
  return MapSource{disk, {angle}};
}

}  // namespace

absl::Status HandleStreamFrames(const v1::StreamFramesRequest& request, Call& call) {
  HINGEROT_ASSIGN_OR_RETURN(const Schedule schedule,
                            ReadSchedule(request.schedule(), call.limits()));
  HINGEROT_ASSIGN_OR_RETURN(const Source source, ReadSource(request, call));
  HINGEROT_RETURN_IF_ERROR(RequireOnePlane(source, "a stream"));
  const Fingerprint fingerprint = Fingerprint("StreamFrames").Add(schedule).Add(source);
  HINGEROT_ASSIGN_OR_RETURN(const SweepOptions options,
                            ReadSweepOptions(request, source.angle, fingerprint, call));
  HINGEROT_ASSIGN_OR_RETURN(Sweep sweep,
                            Sweep::OfPictures(source.image, source.options, schedule, options));
  HINGEROT_RETURN_IF_ERROR(call.Reserve(sweep.info().memory_bytes, "the canvas"));

  v1::StreamFramesResponse header;
  *header.mutable_picture() = Describe(*sweep.info().picture, source);
  *header.mutable_stream() = Describe(sweep.info());
  HINGEROT_RETURN_IF_ERROR(WriteHeader(call, header, source));
  return WriteFrames<v1::StreamFramesResponse>(sweep, fingerprint, call);
}

absl::Status HandleStreamMaps(const v1::StreamMapsRequest& request, Call& call) {
  HINGEROT_ASSIGN_OR_RETURN(const Schedule schedule,
                            ReadSchedule(request.schedule(), call.limits()));
  HINGEROT_ASSIGN_OR_RETURN(const MapSource source, ReadMapSource(request, call));
  const Fingerprint fingerprint =
      Fingerprint("StreamMaps").Add(schedule).Add(source.disk).Add(source.angle.angle);
  HINGEROT_ASSIGN_OR_RETURN(const SweepOptions options,
                            ReadSweepOptions(request, source.angle, fingerprint, call));
  HINGEROT_ASSIGN_OR_RETURN(Sweep sweep, Sweep::OfMaps(source.disk, schedule, options));
  HINGEROT_RETURN_IF_ERROR(call.Reserve(sweep.info().memory_bytes, "the map"));

  v1::StreamMapsResponse header;
  *header.mutable_map() = Describe(source.disk);
  *header.mutable_stream() = Describe(sweep.info());
  HINGEROT_RETURN_IF_ERROR(call.Write(header));
  return WriteFrames<v1::StreamMapsResponse>(sweep, fingerprint, call);
}

}  // namespace hingerot::server
