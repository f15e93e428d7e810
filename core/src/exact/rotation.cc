#include "hingerot/core/rotation.h"

#include <mutex>
#include <optional>

#include "core/src/exact/algebraic.h"
#include "core/src/exact/angle_rep.h"
#include "core/src/exact/enclosure.h"
#include "core/src/exact/surd.h"

namespace hingerot {

// Stages 2 and 3.
class Rotation::Exact {
 public:
  explicit Exact(const Angle& angle) : angle_(angle) {
    const Angle::Rep& rep = angle.rep();
    if (!CanTie(rep)) return;
    const auto degrees = static_cast<int>(mpz_fdiv_ui(rep.degrees.get_num_mpz_t(), 360));
    // 128 bits hold the squares in CompareX if cos0, sin0 and the denominator are below 2^36, and
    // cos1 and sin1 below 2^19: then |a| < 2^59, |b| < 2^41 and d <= 2^34.
    if (rep.hinge) {
      narrow_ = Algebraic<__int128>::Of(*rep.hinge, degrees);
    } else if (rep.c < int64_t{1} << (degrees % 90 == 0 ? 36 : 18)) {
      narrow_ = Algebraic<__int128>::Of(rep.a.get_si(), rep.b.get_si(), rep.c.get_si(), degrees);
    } else {
      wide_ = Algebraic<mpz_class>::Of(rep.a, rep.b, rep.c, degrees);
    }
  }

  int CompareX(HalfPoint z, int32_t line) const {
    if (z == HalfPoint{}) return -Sign(line);
    if (!narrow_ && !wide_) return CompareByRefining(z, line);
    const int sign = CompareByAlgebra(z, line);
    const int side = static_cast<int>(angle_.rep().side);
    if (sign != 0 || side == 0) return sign;
    // As the angle grows, x changes at the rate −y.
    return -side * CompareByAlgebra({z.y, -z.x}, 0);
  }

 private:
  int CompareByAlgebra(HalfPoint z, int32_t line) const {
    return narrow_ ? narrow_->CompareX(z, line) : wide_->CompareX(z, line);
  }

  // There is no tie at this angle, so some precision decides. The finest one needed so far is
  // kept, because an angle very near a hinge needs it for a whole line of pixels.
  int CompareByRefining(HalfPoint z, int32_t line) const {
    const std::lock_guard lock(mutex_);
    if (!finest_) finest_ = Enclose(angle_.rep(), 256);
    for (;;) {
      const mpz_class margin =
          finest_->cos * z.x - finest_->sin * z.y - (mpz_class(line) << finest_->bits);
      if (abs(margin) > kError) return sgn(margin);
      finest_ = Enclose(angle_.rep(), 2 * finest_->bits);
    }
  }

  Angle angle_;
  std::optional<Algebraic<mpz_class>> wide_;
  std::optional<Algebraic<__int128>> narrow_;
  mutable std::mutex mutex_;
  mutable std::optional<Enclosure> finest_;
};

Rotation::Rotation(const Angle& angle) : exact_(std::make_shared<Exact>(angle)) {
  static_assert(FixedEnclosure::kBits == kFractionBits);
  const FixedEnclosure fixed = EncloseFixed(angle.rep());
  cos_ = fixed.cos;
  sin_ = fixed.sin;
}

// z·e^(−iα) and its conjugate have the same real part.
int Rotation::CompareXExactly(HalfPoint z, int32_t line) const {
  return exact_->CompareX({z.x, inverted_ ? -z.y : z.y}, line);
}

int Rotation::CompareToHinge(Hinge hinge) const {
  // Above the axis the source moves left, so it is past the hinge once it is left of the line.
  // Below the axis it has either not yet come up on the right, or already gone down on the left.
  const HalfPoint z = hinge.source();
  return -CompareX(z, CompareY(z, 0) > 0 ? hinge.line() : 0);
}

}  // namespace hingerot
