# Draws the sample picture, a compass rose of 241 x 241 pixels, as a plain PPM on standard output.
function abs(v) { return v < 0 ? -v : v }

function color(x, y,    r, long, short, side) {
  r = sqrt(x * x + y * y)
  if (r > 119.5) return "250 247 240"
  if (r > 116.5 || (r > 97.5 && r < 100.5)) return "24 34 64"
  if (r > 100) return int((atan2(y, x) / 3.14159265 + 1) * 18) % 2 ? "240 176 48" : "250 247 240"
  long = abs(x) > abs(y) ? abs(x) : abs(y)
  short = abs(x) + abs(y) - long
  side = (x * y > 0) != (abs(x) > abs(y))
  if (long + 5 * short < 96 && y > abs(x)) return side ? "226 60 52" : "150 28 36"
  if (long + 5 * short < 96) return side ? "250 247 240" : "24 34 64"
  if (long + short + 4 * (long - short) < 100) return side ? "240 176 48" : "176 112 24"
  if ((x + 120) % 12 == 0 || (y + 120) % 12 == 0) return "150 208 216"
  return "24 112 136"
}

BEGIN {
  print "P3 241 241 255"
  for (row = 0; row < 241; row++)
    for (column = 0; column < 241; column++) print color(column - 120, 120 - row)
}
