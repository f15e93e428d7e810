// Drawing in this process, from the messages of StreamFormulas.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "client/src/wire.h"
#include "core/support/formula_drawer.h"
#include "hingerot/v1/rotation.pb.h"

namespace hingerot::client::internal {

// Holds the caller's image, and checks every number that it is sent.
class FormulaPainter {
 public:
  // Takes the image of a RotateRequest or a StreamFramesRequest, and makes the checks of it that a
  // server would have made.
  template <class Request>
  static absl::StatusOr<std::unique_ptr<FormulaPainter>> Create(Request& request) {
    return Create(request.has_image() ? request.mutable_image() : nullptr, request.options());
  }

  // The request for its formulas, but for the schedule.
  v1::StreamFormulasRequest MakeRequest() const;

  // Makes the server's description of the canvas into one of these pixels, and prepares to draw it.
  absl::Status Complete(v1::PictureInfo& picture);

  // Draws one plane by a serialized v1::Formula. Requires: Complete has succeeded.
  absl::Status Draw(const Pieces& formula, uint32_t plane, uint8_t* out) const;

  // Turns serialized v1::Corrections into the writes that they mean for one plane. Likewise.
  absl::Status Translate(const Pieces& corrections, uint32_t plane, v1::Delta& delta) const;

 private:
  static absl::StatusOr<std::unique_ptr<FormulaPainter>> Create(v1::Image* image,
                                                                const v1::PictureOptions& options);
  support::FormulaDrawer DrawerOf(uint32_t plane) const;

  v1::Image image_;
  v1::PictureOptions options_;
  std::string fill_;
  support::FormulaDrawer drawer_;
};

// The failure of a call for formulas, as the caller of Rotate or StreamFrames should see it.
absl::Status ExplainFormulaFailure(const absl::Status& status);

}  // namespace hingerot::client::internal
