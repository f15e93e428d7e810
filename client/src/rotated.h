// Puts together the answer to Rotate.
#pragma once

#include <cstdint>

#include "absl/status/status.h"
#include "client/src/formulas.h"
#include "client/src/wire.h"
#include "hingerot/client/client.h"

namespace hingerot::client::internal {

class RotatedBuilder {
 public:
  // `options` must outlive this.
  RotatedBuilder(const v1::RotateRequest& request, const CallOptions& options);

  // A message of Rotate, and whether it is the first of an attempt.
  absl::Status TakeChunk(const Pieces& message, bool first);

  // The same for StreamFormulas, asked for one frame.
  absl::Status TakeFormula(const Pieces& message, bool first, FormulaPainter& painter);

  // Call it once, after the last message.
  absl::StatusOr<Rotated> Finish();

 private:
  // Checks the picture and the result, and makes room for the data.
  absl::Status Start();

  const v1::PictureOptions asked_;
  const uint32_t planes_;
  const bool is_state_;
  const CallOptions& options_;
  Rotated rotated_;
  bool complete_ = false;
};

}  // namespace hingerot::client::internal
