// ListHinges and Locate.
#include <algorithm>
#include <cstring>
#include <vector>

#include "absl/strings/str_cat.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/hinge_search.h"
#include "hingerot/core/walk.h"
#include "server/rpc/handlers.h"
#include "server/rpc/requests.h"
#include "server/rpc/responses.h"

namespace hingerot::server {
namespace {

constexpr uint64_t kHingesPerMessage = 16384;

// A message, and the largest page of a burst while it is being sorted.
constexpr uint64_t kListingBytes = uint64_t{8} << 20;

struct HingeRange {
  Disk disk;
  Angle from, to;
  uint64_t limit;

  Fingerprint fingerprint() const { return Fingerprint("ListHinges").Add(disk).Add(from).Add(to); }
};

absl::StatusOr<HingeRange> ReadRange(const v1::ListHingesRequest& request, const Limits& limits) {
  HINGEROT_ASSIGN_OR_RETURN(const Disk disk,
                            ReadDisk(request.radius(), request.lattice(), kMaxRadius));
  HINGEROT_ASSIGN_OR_RETURN(const Angle from,
                            ReadAngle(request.from_angle(), "from_angle", limits.angle_characters));
  HingeRange range{disk, from, from.PlusQuarterTurns(4),
                   request.limit() == 0 ? UINT64_MAX : request.limit()};
  if (request.has_to_angle()) {
    HINGEROT_ASSIGN_OR_RETURN(range.to,
                              ReadAngle(request.to_angle(), "to_angle", limits.angle_characters));
  }
  HINGEROT_RETURN_IF_ERROR(ValidateRange(range.from, range.to));
  return range;
}

absl::Status WriteCount(const HingeRange& range, Call& call) {
  HINGEROT_ASSIGN_OR_RETURN(const uint64_t count,
                            CountHinges(range.disk, range.from, range.to, call.resources()));
  v1::ListHingesResponse response;
  response.set_count(std::min(count, range.limit));
  return call.Write(response);
}

absl::Status WriteList(const HingeRange& range, Position position, Call& call) {
  const Lattice lattice = range.disk.lattice;
  if (position.done > 0 && (!position.hinge || position.side == Side::kOn)) {
    return ForeignPositionError();
  }
  HINGEROT_ASSIGN_OR_RETURN(const Angle start,
                            ResumeAngle(range.disk, range.from, range.to, position));
  HingeCursor cursor(range.disk, start, range.to, call.resources().pages);
  const Fingerprint fingerprint = range.fingerprint();
  const int64_t first_turn = position.turn;
  v1::ListHingesResponse response;
  std::vector<Triple> triples;
  std::vector<double> degrees;
  while (position.done < range.limit) {
    HINGEROT_RETURN_IF_ERROR(call.resources().Poll());
    const uint64_t wanted = std::min(kHingesPerMessage, range.limit - position.done);
    triples.clear(), degrees.clear();
    while (triples.size() < wanted) {
      const std::span<const Triple> more = cursor.Next(wanted - triples.size());
      if (more.empty()) break;
      triples.insert(triples.end(), more.begin(), more.end());
    }
    if (triples.empty()) break;
    for (const Triple triple : triples) degrees.push_back(Hinge(lattice, triple).Degrees());
    position = {position.done + triples.size(), Hinge(lattice, triples.back()),
                first_turn + cursor.LastTurn(), FarSide(cursor.direction())};
    Pack<Triple>(triples, response.mutable_hinges());
    Pack<double>(degrees, response.mutable_degrees());
    response.set_count(position.done);
    response.set_position(EncodePosition(position, fingerprint));
    HINGEROT_RETURN_IF_ERROR(call.Write(response));
  }
  return absl::OkStatus();
}

absl::StatusOr<Located> Locate(const v1::LocateRequest& request, const Call& call) {
  if (request.has_map()) return LocateMap(request.map(), call);
  if (request.has_angle()) {
    HINGEROT_ASSIGN_OR_RETURN(const Disk disk,
                              ReadDisk(request.radius(), request.lattice(), kMaxRadius));
    HINGEROT_ASSIGN_OR_RETURN(const Angle angle,
                              ReadAngle(request.angle(), "angle", call.limits().angle_characters));
    return Located{{hingerot::Locate(disk, angle)}, disk.radius};
  }
  if (!request.has_pairs()) {
    return absl::InvalidArgumentError("the request has no angle, map or pairs to locate");
  }
  HINGEROT_ASSIGN_OR_RETURN(const Lattice lattice, ReadLattice(request.lattice()));
  const std::string& pairs = request.pairs();
  if (pairs.size() % sizeof(PointPair) != 0) {
    return InField("pairs", absl::InvalidArgumentError(
                                absl::StrCat(pairs.size(), " bytes are no whole number of ",
                                             sizeof(PointPair), "-byte pairs")));
  }
  const auto pair = [&](size_t i) {
    PointPair read;
    std::memcpy(&read, pairs.data() + i * sizeof read, sizeof read);
    return read;
  };
  return LocatePairs(lattice, pairs.size() / sizeof(PointPair), pair, call.resources());
}

}  // namespace

absl::Status HandleListHinges(const v1::ListHingesRequest& request, Call& call) {
  HINGEROT_ASSIGN_OR_RETURN(const HingeRange range, ReadRange(request, call.limits()));
  HINGEROT_ASSIGN_OR_RETURN(const Position position,
                            ReadPosition(request.position(), range.fingerprint()));
  HINGEROT_RETURN_IF_ERROR(call.Reserve(kListingBytes, "listing hinges"));
  if (request.compress()) call.Compress();
  return request.count_only() ? WriteCount(range, call) : WriteList(range, position, call);
}

absl::Status HandleLocate(const v1::LocateRequest& request, Call& call) {
  HINGEROT_ASSIGN_OR_RETURN(const Located located, Locate(request, call));
  v1::LocateResponse response;
  for (const Interval& interval : located.intervals) *response.add_intervals() = ToProto(interval);
  response.set_radius(located.radius);
  response.set_lattice(ToProto(located.intervals.front().lower.lattice()));
  return call.Write(response);
}

}  // namespace hingerot::server
