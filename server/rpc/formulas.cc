// StreamFormulas.
#include "hingerot/core/errors.h"
#include "hingerot/core/formula_sweep.h"
#include "server/rpc/handlers.h"
#include "server/rpc/responses.h"

namespace hingerot::server {
namespace {

void Store(const Formula::Form& form, v1::LinearForm& out) {
  out.set_constant(static_cast<double>(form.constant));
  out.set_per_column(static_cast<double>(form.per_column));
  out.set_per_row(static_cast<double>(form.per_row));
}

void Store(const Formula& formula, v1::Formula& out) {
  for (const Formula::Shear& shear : formula.shears) {
    v1::Shear& added = *out.add_shears();
    added.set_vertical(shear.vertical);
    added.set_numerator(shear.numerator);
    added.set_denominator(shear.denominator);
    added.set_twice_center(shear.twice_center);
  }
  Store(formula.column, *out.mutable_column());
  Store(formula.row, *out.mutable_row());
}

absl::Status Write(const FormulaBatch& batch, Fingerprint request, Call& call) {
  constexpr size_t kMost = kChunkBytes / sizeof(Correction);
  v1::StreamFormulasResponse response;
  if (batch.formula) Store(*batch.formula, *response.mutable_formula());
  // Only a batch of one frame is ever split, and that frame ends with the last correction.
  std::span<const Correction> rest = batch.corrections;
  for (; rest.size() > kMost; rest = rest.subspan(kMost)) {
    Pack(rest.first(kMost), response.mutable_corrections()->mutable_cells());
    HINGEROT_RETURN_IF_ERROR(call.Write(response));
    response.clear_formula();
  }
  const auto end = static_cast<uint32_t>(rest.size());
  Pack(rest, response.mutable_corrections()->mutable_cells());
  Pack(batch.frames.frames > 1 ? batch.frames.ends : std::span(&end, 1),
       response.mutable_corrections()->mutable_ends());
  NameFrames(batch.frames, request, *response.mutable_frames());
  return call.Write(response);
}

// An image of bytes, with no pixels.
absl::StatusOr<Source> ReadShape(const v1::StreamFormulasRequest& request) {
  HINGEROT_RETURN_IF_ERROR(
      Blame(ValidateShape(request.width(), request.height(), 1),
            {.field = ValidateShape(request.width(), 1, 1).ok() ? "height" : "width"}));
  Source source;
  source.image.width = static_cast<int32_t>(request.width());
  source.image.height = static_cast<int32_t>(request.height());
  HINGEROT_ASSIGN_OR_RETURN(source.options, ReadPictureOptions(request.options()));
  return source;
}

}  // namespace

absl::Status HandleStreamFormulas(const v1::StreamFormulasRequest& request, Call& call) {
  HINGEROT_ASSIGN_OR_RETURN(const Schedule schedule,
                            ReadSchedule(request.schedule(), call.limits()));
  HINGEROT_ASSIGN_OR_RETURN(const Source source, ReadShape(request));
  const Fingerprint fingerprint = Fingerprint("StreamFormulas").Add(schedule).Add(source);
  SweepOptions options;
  options.resources = call.resources();
  HINGEROT_ASSIGN_OR_RETURN(options.position, ReadPosition(request.position(), fingerprint));
  HINGEROT_ASSIGN_OR_RETURN(FormulaSweep sweep,
                            FormulaSweep::Create({source.image.width, source.image.height},
                                                 source.options, schedule, options));
  HINGEROT_RETURN_IF_ERROR(call.Reserve(sweep.info().memory_bytes, "the formulas"));
  if (request.compress()) call.Compress();

  v1::StreamFormulasResponse header;
  *header.mutable_picture() = Describe(*sweep.info().picture, source);
  *header.mutable_stream() = Describe(sweep.info());
  *header.mutable_start() = ToProto(AngleAfter(source.AsState(), schedule.from));
  HINGEROT_RETURN_IF_ERROR(call.Write(header));
  while (true) {
    HINGEROT_ASSIGN_OR_RETURN(const FormulaBatch batch, sweep.Next());
    if (batch.frames.frames == 0) return absl::OkStatus();
    HINGEROT_RETURN_IF_ERROR(Write(batch, fingerprint, call));
    call.CountFrames(batch.frames.frames);
  }
}

}  // namespace hingerot::server
