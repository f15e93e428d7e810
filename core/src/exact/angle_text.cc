// Reading and writing angles as text.
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numbers>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/src/exact/angle_rep.h"
#include "hingerot/core/angle.h"
#include "hingerot/core/status_macros.h"

namespace hingerot {
namespace {

constexpr int kMaxExponent = 1000;

bool IsContinuationByte(char c) { return (c & 0xC0) == 0x80; }

// The start of `text`, safe to show on one line.
std::string Quoted(std::string_view text) {
  size_t length = std::min<size_t>(text.size(), 48);
  while (length > 0 && length < text.size() && IsContinuationByte(text[length])) --length;
  return absl::StrCat("\"", absl::Utf8SafeCHexEscape({text.data(), length}),
                      length < text.size() ? "...\"" : "\"");
}

// Lower-case ASCII in place of the look-alikes that word processors and keyboards produce.
std::string Simplified(std::string_view text) {
  return absl::StrReplaceAll(absl::AsciiStrToLower({text.data(), text.size()}),
                             {{"\u2212", "-"},      // Minus sign.
                              {"\u2013", "-"},      // En dash.
                              {"\u00a0", " "},      // No-break space.
                              {"\u2009", " "},      // Thin space.
                              {"\u202f", " "},      // Narrow no-break space.
                              {"\ufeff", ""},       // Byte-order mark.
                              {"\u00b0", "deg"},    // Degree sign.
                              {"\u00ba", "deg"},    // Masculine ordinal.
                              {"\u02da", "deg"}});  // Ring above.
}

mpz_class PowerOfTen(size_t exponent) {
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, exponent);
  return power;
}

// A recursive-descent parser. Its errors give the cause alone.
class Parser {
 public:
  explicit Parser(std::string_view text) : rest_(text) {}

  absl::StatusOr<Angle> ReadAngle() {
    if (AtEnd()) return absl::InvalidArgumentError("it is empty");
    absl::StatusOr<Angle> angle = Take("pyth")     ? ReadPythagorean()
                                  : Take("hinge")  ? ReadHinge(Lattice::kPixel)
                                  : Take("corner") ? ReadHinge(Lattice::kCorner)
                                                   : ReadDegrees();
    if (angle.ok() && !AtEnd()) {
      return absl::InvalidArgumentError(absl::StrCat("it ends with a stray ", Quoted(rest_)));
    }
    return angle;
  }

 private:
  bool AtEnd() {
    while (!rest_.empty() && absl::ascii_isspace(rest_.front())) rest_.remove_prefix(1);
    return rest_.empty();
  }

  bool TakeAdjacent(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }
  bool Take(std::string_view word) { return !AtEnd() && TakeAdjacent(word); }

  // -1 or 1 for a sign, 0 for none.
  int TakeSign() { return Take("-") ? -1 : Take("+") ? 1 : 0; }

  std::string TakeDigits() {
    std::string digits(rest_.substr(0, rest_.find_first_not_of("0123456789")));
    rest_.remove_prefix(digits.size());
    return digits;
  }

  std::optional<mpz_class> TakeInteger() {
    const int sign = TakeSign();
    const std::string digits = AtEnd() ? "" : TakeDigits();
    if (digits.empty()) return std::nullopt;
    return mpz_class(mpz_class(digits, 10) * (sign < 0 ? -1 : 1));
  }

  // An unsigned decimal with an optional exponent.
  absl::StatusOr<mpq_class> ReadDecimal() {
    const std::string whole = AtEnd() ? "" : TakeDigits();
    const bool comma = TakeAdjacent(",");
    const std::string fraction = comma || TakeAdjacent(".") ? TakeDigits() : "";
    if ((whole.empty() && fraction.empty()) || (comma && (whole.empty() || fraction.empty()))) {
      return absl::InvalidArgumentError(
          "write degrees (30, -22.5, 360/7), pyth:a,b,c, hinge:p,q,k or corner:p,q,k");
    }
    if (comma && fraction.size() == 3 && whole.size() <= 3 && whole.front() != '0') {
      return absl::InvalidArgumentError(absl::StrCat("the comma is ambiguous; write ", whole, ".",
                                                     fraction, " or ", whole, fraction));
    }
    mpq_class value = mpq_class(mpz_class(whole + fraction, 10)) / PowerOfTen(fraction.size());
    if (!TakeAdjacent("e")) return value;
    const std::optional<mpz_class> exponent = TakeInteger();
    if (!exponent) return absl::InvalidArgumentError("its exponent has no digits");
    if (abs(*exponent) > kMaxExponent) {
      return absl::OutOfRangeError(
          absl::StrCat("its exponent is past the limit of ", kMaxExponent));
    }
    const mpz_class scale = PowerOfTen(mpz_class(abs(*exponent)).get_ui());
    return *exponent < 0 ? mpq_class(value / scale) : mpq_class(value * scale);
  }

  absl::StatusOr<Angle> ReadDegrees() {
    const int sign = TakeSign();
    HINGEROT_ASSIGN_OR_RETURN(mpq_class value, ReadDecimal());
    if (Take("/")) {
      HINGEROT_ASSIGN_OR_RETURN(const mpq_class denominator, ReadDecimal());
      if (denominator == 0) return absl::InvalidArgumentError("it divides by zero");
      value /= denominator;
    }
    if (sign < 0) value = -value;
    const Angle angle({.degrees = value});
    if (Take("rad")) {
      return absl::InvalidArgumentError(
          absl::StrCat("radians have no exact form here; write degrees, about ",
                       angle.Degrees() * 180 / std::numbers::pi));
    }
    if (!Take("degrees") && !Take("degree")) Take("deg");
    return angle;
  }

  absl::StatusOr<std::array<mpz_class, 3>> ReadTriple(const char* example) {
    std::array<mpz_class, 3> triple;
    for (size_t i = 0; i < triple.size(); ++i) {
      const std::optional<mpz_class> n = Take(i == 0 ? ":" : ",") ? TakeInteger() : std::nullopt;
      if (!n) {
        return absl::InvalidArgumentError(
            absl::StrCat("it needs three whole numbers, as in ", example));
      }
      triple[i] = *n;
    }
    return triple;
  }

  absl::StatusOr<Angle> ReadPythagorean() {
    HINGEROT_ASSIGN_OR_RETURN(const auto triple, ReadTriple("pyth:3,4,5"));
    const auto& [a, b, c] = triple;
    if (c <= 0 || a * a + b * b != c * c) {
      return absl::InvalidArgumentError("pyth:a,b,c needs a*a + b*b = c*c and c > 0");
    }
    if (AtEnd() || (rest_.front() != '+' && rest_.front() != '-')) return PythagoreanAngle(a, b, c);
    HINGEROT_ASSIGN_OR_RETURN(const Angle offset, ReadDegrees());
    return PythagoreanAngle(a, b, c, offset.rep().degrees);
  }

  absl::StatusOr<Angle> ReadHinge(Lattice lattice) {
    HINGEROT_ASSIGN_OR_RETURN(
        const auto triple,
        ReadTriple(lattice == Lattice::kPixel ? "hinge:9,-4,7" : "corner:1,3,1"));
    const auto& [p, q, k] = triple;
    if (!p.fits_slong_p() || !q.fits_slong_p() || !k.fits_slong_p()) {
      return absl::OutOfRangeError(
          absl::StrCat("it lies beyond the limit on the radius of a hinge, ", kMaxRadius));
    }
    HINGEROT_ASSIGN_OR_RETURN(const Hinge hinge,
                              Hinge::Create(lattice, p.get_si(), q.get_si(), k.get_si()));
    return Angle::FromHinge(hinge, static_cast<Side>(TakeSign()));
  }

  std::string_view rest_;
};

// A decimal where one is exact and not much longer than the fraction.
std::string DegreesText(const mpq_class& degrees) {
  std::string fraction = degrees.get_str();
  mpz_class rest = degrees.get_den();
  const size_t twos = mpz_remove(rest.get_mpz_t(), rest.get_mpz_t(), mpz_class(2).get_mpz_t());
  const size_t fives = mpz_remove(rest.get_mpz_t(), rest.get_mpz_t(), mpz_class(5).get_mpz_t());
  const size_t places = std::max(twos, fives);
  if (rest != 1 || places == 0 || places > std::max<size_t>(fraction.size(), 20)) return fraction;
  std::string digits =
      mpz_class(abs(degrees.get_num()) * PowerOfTen(places) / degrees.get_den()).get_str();
  if (digits.size() <= places) digits.insert(0, places + 1 - digits.size(), '0');
  digits.insert(digits.size() - places, ".");
  return absl::StrCat(degrees < 0 ? "-" : "", digits);
}

}  // namespace

absl::StatusOr<Angle> Angle::Parse(std::string_view text, size_t max_characters) {
  const auto extra_bytes = std::count_if(text.begin(), text.end(), IsContinuationByte);
  if (text.size() - extra_bytes > max_characters || text.size() / 4 > max_characters) {
    return absl::OutOfRangeError(
        absl::StrCat(Quoted(text), " is past the limit of ", max_characters, " characters"));
  }
  const std::string simplified = Simplified(text);
  absl::StatusOr<Angle> angle = Parser(simplified).ReadAngle();
  if (angle.ok()) return angle;
  return absl::Status(
      angle.status().code(),
      absl::StrCat(Quoted(text), " is not a valid angle: ", angle.status().message()));
}

absl::StatusOr<Angle> Angle::FromDouble(double degrees) {
  if (!std::isfinite(degrees)) {
    return absl::InvalidArgumentError(absl::StrCat(degrees, " is not a valid angle: not finite"));
  }
  char text[32];
  return Parse(
      {text, std::to_chars(text, text + sizeof text, degrees, std::chars_format::scientific).ptr});
}

std::string Angle::ToString() const {
  if (IsDegrees()) return DegreesText(rep_->degrees);
  if (const std::optional<Hinge> h = hinge()) {
    const auto [p, q, k] = h->triple();
    const char* const suffixes[] = {"-", "", "+"};
    return absl::StrCat(h->lattice() == Lattice::kPixel ? "hinge:" : "corner:", p, ",", q, ",", k,
                        suffixes[static_cast<int>(side()) + 1]);
  }
  mpz_class a = rep_->a;
  mpz_class b = rep_->b;
  TurnQuarters(a, b, QuadrantOf(rep_->degrees));
  const mpq_class offset = rep_->degrees - 90 * FloorDivide(rep_->degrees, 90);
  return absl::StrCat("pyth:", a.get_str(), ",", b.get_str(), ",", rep_->c.get_str(),
                      offset == 0 ? "" : "+" + DegreesText(offset));
}

}  // namespace hingerot
