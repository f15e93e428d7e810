#include "tests/support/model.h"

#include <gmpxx.h>
#include <mpfr.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>
#include <stdexcept>

namespace hingerot::model {
namespace {

constexpr int kBits = 512;

// Real numbers are integers in units of 2^-kBits.
using Real = mpz_class;
Real Whole(const mpz_class& n) { return n << kBits; }
Real Power(int exponent) { return mpz_class(1) << (kBits + exponent); }

// Applies an MPFR function of two arguments.
template <class Function>
Real Apply(Function function, const Real& x, const Real& y = 0) {
  mpfr_t a, b;
  mpfr_inits2(2 * kBits, a, b, nullptr);
  mpfr_set_z_2exp(a, x.get_mpz_t(), -kBits, MPFR_RNDN);
  mpfr_set_z_2exp(b, y.get_mpz_t(), -kBits, MPFR_RNDN);
  function(a, b);
  mpfr_mul_2si(a, a, kBits, MPFR_RNDN);
  Real result;
  mpfr_get_z(result.get_mpz_t(), a, MPFR_RNDN);
  mpfr_clears(a, b, nullptr);
  return result;
}

Real Argument(const Real& x, const Real& y) {
  return Apply([](mpfr_t a, mpfr_t b) { mpfr_atan2(a, b, a, MPFR_RNDN); }, x, y);
}
Real Pi() { return Argument(Whole(-1), 0); }

Real DegreesToRadians(const std::string& text) {
  const size_t slash = text.find('/');
  const Real degrees = Apply(
      [&](mpfr_t a, mpfr_t) {
        if (mpfr_set_str(a, text.substr(0, slash).c_str(), 10, MPFR_RNDN) != 0) {
          throw std::invalid_argument(text);
        }
      },
      0);
  const mpz_class divisor(slash == std::string::npos ? "1" : text.substr(slash + 1));
  return (degrees * Pi() >> kBits) / (180 * divisor);
}

// The angle that takes (x, y) to the vertical line at `line`, above the center.
Real HingeRadians(int64_t x, int64_t y, int64_t line) {
  const Real height = sqrt(Whole(Whole(x * x + y * y - line * line)));
  return Argument(Whole(line), height) - Argument(Whole(x), Whole(y));
}

Real Radians(const std::string& text) {
  const size_t colon = text.find(':');
  if (colon == std::string::npos) return DegreesToRadians(text);
  std::istringstream in(text.substr(colon + 1));
  mpz_class a, b, c;
  char comma = 0;
  std::string rest;
  in >> a >> comma >> b >> comma >> c >> rest;
  if (text.starts_with("pyth")) {
    return Argument(Whole(a), Whole(b)) + (rest.empty() ? Real(0) : DegreesToRadians(rest));
  }
  const int odd = text.starts_with("corner") ? 1 : 0;
  return HingeRadians(2 * a.get_si() + odd, 2 * b.get_si() + odd, 2 * c.get_si() + 1 - odd) +
         Power(-300) * (rest == "+"   ? 1
                        : rest == "-" ? -1
                                      : 0);
}

// The greatest coordinate of the given parity that is at most x.
int FloorToLattice(const Real& x, int parity) {
  static const Real tolerance = Power(-400);
  const Real shifted = x + tolerance - Whole(parity);
  return 2 * static_cast<int>(mpz_class(shifted >> (kBits + 1)).get_si()) + parity;
}

Xy Nearest(Xy z, const Real& cos, const Real& sin) {
  static const Real half_pixel = Whole(1);
  const int parity = z[0] & 1;
  return {FloorToLattice(cos * z[0] - sin * z[1] + half_pixel, parity),
          FloorToLattice(sin * z[0] + cos * z[1] + half_pixel, parity)};
}

Xy PointOf(Cells cells, int64_t index) {
  return {cells.top_left[0] + 2 * static_cast<int>(index % cells.width),
          cells.top_left[1] - 2 * static_cast<int>(index / cells.width)};
}

int64_t IndexOf(Cells cells, Xy z) {
  const int64_t column = (z[0] - cells.top_left[0]) / 2;
  const int64_t row = (cells.top_left[1] - z[1]) / 2;
  const bool inside = column >= 0 && column < cells.width && row >= 0 && row < cells.height;
  return inside ? row * cells.width + column : -1;
}

int64_t Count(Cells cells) { return int64_t{cells.width} * cells.height; }

std::vector<uint8_t> Repeated(const std::vector<uint8_t>& fill, int64_t times) {
  std::vector<uint8_t> bytes;
  for (int64_t i = 0; i < times; ++i) bytes.insert(bytes.end(), fill.begin(), fill.end());
  return bytes;
}

// The one of `count` lines that numpy.pad shows at `index`, found by going back a copy at a time.
int Padded(const std::string& border, int index, int count) {
  if (border == "constant") return index;
  if (border == "edge" || count == 1) return std::clamp(index, 0, count - 1);
  while (index < 0 || index >= count) {
    if (border == "wrap") {
      index += index < 0 ? count : -count;
    } else if (border == "reflect") {
      index = index < 0 ? -index : 2 * (count - 1) - index;
    } else if (border == "symmetric") {
      index = index < 0 ? -1 - index : 2 * count - 1 - index;
    } else {
      throw std::invalid_argument(border);
    }
  }
  return index;
}

Xy PaddedPoint(const std::string& border, Cells cells, Xy z) {
  const auto [left, top] = cells.top_left;
  return {left + 2 * Padded(border, (z[0] - left) / 2, cells.width),
          top - 2 * Padded(border, (top - z[1]) / 2, cells.height)};
}

// 2·⟨factor·line/2⟩: how many half pixels a line slides.
int Slide(const Real& factor, int line) {
  const Real product = factor * line;
  return sgn(product) * FloorToLattice(abs(product) + Whole(1), 0);
}

// The shear map of |α|, for α reduced to (−180°, 180°].
struct Shears {
  explicit Shears(const Real& radians) {
    const Real pi = Pi(), tolerance = Power(-400);
    Real alpha = radians % (2 * pi);
    if (alpha > pi + tolerance) alpha -= 2 * pi;
    if (alpha < tolerance - pi) alpha += 2 * pi;
    negative = alpha < -tolerance;
    Real beta = abs(alpha);
    for (; beta > pi / 4 + tolerance; beta -= pi / 2) ++quarters;
    is_quarter_turn = abs(beta) < tolerance;
    t = Apply([](mpfr_t a, mpfr_t) { mpfr_tan(a, a, MPFR_RNDN); }, beta / 2);
    s = Apply([](mpfr_t a, mpfr_t) { mpfr_sin(a, a, MPFR_RNDN); }, beta);
  }

  Xy Do(Xy z) const {
    for (int i = 0; i < quarters; ++i) z = {-z[1], z[0]};
    z[0] -= Slide(t, z[1]);
    z[1] += Slide(s, z[0]);
    z[0] -= Slide(t, z[1]);
    return z;
  }

  Xy Undo(Xy z) const {
    z[0] += Slide(t, z[1]);
    z[1] -= Slide(s, z[0]);
    z[0] += Slide(t, z[1]);
    for (int i = 0; i < quarters; ++i) z = {z[1], -z[0]};
    return z;
  }

  bool negative = false, is_quarter_turn = false;
  int quarters = 0;
  Real t, s;
};

}  // namespace

struct Turn::Numbers {
  Real cos, sin, minus_sin;
  Shears shears;
};

Turn::Turn(const std::string& angle) {
  const Real radians = Radians(angle);
  const Real cos = Apply([](mpfr_t a, mpfr_t) { mpfr_cos(a, a, MPFR_RNDN); }, radians);
  const Real sin = Apply([](mpfr_t a, mpfr_t) { mpfr_sin(a, a, MPFR_RNDN); }, radians);
  numbers_ = std::make_shared<Numbers>(Numbers{cos, sin, -sin, Shears(radians)});
}

Xy Turn::Map(Xy z) const { return Nearest(z, numbers_->cos, numbers_->sin); }
Xy Turn::InverseMap(Xy w) const { return Nearest(w, numbers_->cos, numbers_->minus_sin); }

Xy Turn::ShearMap(Xy z) const {
  const Shears& shears = numbers_->shears;
  return shears.negative ? shears.Undo(z) : shears.Do(z);
}

Cells Turn::Fit(Cells source) const {
  std::vector<Real> xs, ys;
  for (const int x : {source.top_left[0] - 1, source.top_left[0] - 1 + 2 * source.width}) {
    for (const int y : {source.top_left[1] + 1, source.top_left[1] + 1 - 2 * source.height}) {
      xs.emplace_back(numbers_->cos * x - numbers_->sin * y);
      ys.emplace_back(numbers_->sin * x + numbers_->cos * y);
    }
  }
  std::sort(xs.begin(), xs.end());
  std::sort(ys.begin(), ys.end());
  const int parity = source.top_left[0] & 1;
  const int left = -FloorToLattice(-xs.front(), parity);
  const int bottom = -FloorToLattice(-ys.front(), parity);
  const int right = FloorToLattice(xs.back(), parity);
  const int top = FloorToLattice(ys.back(), parity);
  return {{left, top}, (right - left) / 2 + 1, (top - bottom) / 2 + 1};
}

Cells Turn::ShearFit(Cells source) const {
  std::vector<int> xs, ys;
  for (int64_t pixel = 0; pixel < Count(source); ++pixel) {
    const auto [x, y] = ShearMap(PointOf(source, pixel));
    xs.push_back(x), ys.push_back(y);
    if (!numbers_->shears.is_quarter_turn) xs.push_back(-x), ys.push_back(-y);
  }
  const auto [left, right] = std::ranges::minmax(xs);
  const auto [bottom, top] = std::ranges::minmax(ys);
  return {{left, top}, (right - left) / 2 + 1, (top - bottom) / 2 + 1};
}

std::vector<uint8_t> Turn::Sheared(const std::vector<uint8_t>& image, Cells source, Cells canvas,
                                   const std::vector<uint8_t>& fill) const {
  std::vector<uint8_t> out = Repeated(fill, Count(canvas));
  for (int64_t pixel = 0; pixel < Count(source); ++pixel) {
    const int64_t cell = IndexOf(canvas, ShearMap(PointOf(source, pixel)));
    if (cell >= 0) std::copy_n(&image[pixel * fill.size()], fill.size(), &out[cell * fill.size()]);
  }
  return out;
}

std::vector<uint8_t> Turn::Filled(const std::vector<uint8_t>& image, Cells source, Cells canvas,
                                  const std::vector<uint8_t>& fill,
                                  const std::string& border) const {
  std::vector<uint8_t> out = Repeated(fill, Count(canvas));
  for (int64_t cell = 0; cell < Count(canvas); ++cell) {
    const int64_t pixel =
        IndexOf(source, PaddedPoint(border, source, InverseMap(PointOf(canvas, cell))));
    if (pixel >= 0) std::copy_n(&image[pixel * fill.size()], fill.size(), &out[cell * fill.size()]);
  }
  return out;
}

std::vector<uint8_t> Turn::Layers(const std::vector<uint8_t>& image, Cells source, Cells canvas,
                                  const std::vector<uint8_t>& fill) const {
  std::vector<uint8_t> out = Repeated(fill, 2 * Count(canvas));
  std::vector<uint8_t> arrivals(Count(canvas));
  for (int64_t pixel = 0; pixel < Count(source); ++pixel) {
    const int64_t cell = IndexOf(canvas, Map(PointOf(source, pixel)));
    if (cell < 0) continue;
    const int64_t place = cell + Count(canvas) * arrivals[cell]++;
    std::copy_n(&image[pixel * fill.size()], fill.size(), &out.at(place * fill.size()));
  }
  return out;
}

std::vector<std::array<int, 3>> ScanForHinges(int radius, bool corner, const std::string& angle,
                                              int count) {
  const Real start = Radians(angle);
  const double radians = std::ldexp(mpz_class(start >> (kBits - 60)).get_d(), -60);
  const double cos = std::cos(radians);
  const double sin = std::sin(radians);
  const int odd = corner ? 1 : 0;

  // Doubles shortlist the points that are nearest to reaching their next line to the left.
  struct Candidate {
    double wait;
    int x, y, line;
  };
  const auto sooner = [](const Candidate& a, const Candidate& b) { return a.wait < b.wait; };
  const size_t keep = count + 16;
  std::vector<Candidate> best;
  for (int y = -2 * radius + odd; y <= 2 * radius; y += 2) {
    for (int x = -2 * radius + odd; x <= 2 * radius; x += 2) {
      const int64_t norm = int64_t{x} * x + int64_t{y} * y;
      if (norm > 4 * int64_t{radius} * radius) continue;
      const double u = x * cos - y * sin;
      const double v = x * sin + y * cos;
      const int line = 2 * static_cast<int>(std::floor((u + 1e-10 - 1 + odd) / 2)) + 1 - odd;
      const int64_t square = norm - int64_t{line} * line;
      if (square <= 0 || v <= -1) continue;
      const Candidate c{(u - line) / (v + std::sqrt(static_cast<double>(square))), x, y, line};
      if (best.size() == keep && !sooner(c, best.back())) continue;
      if (std::gcd(std::gcd(x, y), line) != 1) continue;
      best.insert(std::upper_bound(best.begin(), best.end(), c, sooner), c);
      if (best.size() > keep) best.pop_back();
    }
  }

  std::vector<std::pair<Real, std::array<int, 3>>> found;
  const Real turn = 2 * Pi();
  for (const Candidate& c : best) {
    const Real wait = (HingeRadians(c.x, c.y, c.line) - start - Power(-400) + 4 * turn) % turn;
    found.push_back({wait, {(c.x - odd) / 2, (c.y - odd) / 2, (c.line - 1 + odd) / 2}});
  }
  std::sort(found.begin(), found.end());
  std::vector<std::array<int, 3>> triples;
  for (int i = 0; i < count; ++i) triples.push_back(found.at(i).second);
  return triples;
}

}  // namespace hingerot::model
