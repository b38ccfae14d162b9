"""Balls as decimal text that still encloses the value.

All integers are fmpz, whose conversion to text is fast and has no limit on length.
"""

import warnings
from collections.abc import Sequence

from flint import arb, fmpz

import triterm

_TEN = fmpz(10)


def ball_text(parts: Sequence[arb], digits: int) -> list[str]:
    """Return the midpoint of each part (real, or real and imaginary), then one radius about that point.

    Enclosure. Part k lies within r_k units of m_k units (see _in_units), so the value is within sqrt(sum r_k^2)
    units of the printed point. From there the radius is only rounded up.

    Tightness. The largest part has digits + 2 digits, so a unit is at most 0.1 e, where e = 10^-digits |value|.
    Rounding adds at most 1.5 units to each r_k, so 2.2 to their norm, and the square root adds 1. A ball that is good
    to one more digit than asked has a norm of radii below 0.15 e. Keeping two digits of the radius costs a tenth, and
    1.1 (0.32 + 0.15) e < e. The result is checked all the same, because the ball may be wider.
    """
    if not all(part.is_finite() for part in parts):  # Such as an infinite mean time; mid_rad_10exp would give zeros.
        return [*(str(float(part)) for part in parts), "0" if all(part.rad() == 0 for part in parts) else "inf"]
    triples = [part.mid_rad_10exp(digits + 2) for part in parts]
    leading = [power + _length(max(abs(mid), rad)) for mid, rad, power in triples if mid or rad]
    unit = max(leading, default=0) - (digits + 2)
    mids, rads = zip(*(_in_units(mid, rad, power, unit) for mid, rad, power in triples), strict=True)
    radius = _ceil_sqrt(sum(rad * rad for rad in rads))
    coarser = max(_length(radius) - 2, 0)
    radius = _ceil_div(radius, _TEN**coarser)

    # With r the radius in units, |value| >= |mids| - r, so r (10^digits + 1) <= |mids| gives r <= 10^-digits |value|.
    if (radius * _TEN**coarser * (_TEN**digits + 1)) ** 2 > sum(mid * mid for mid in mids):
        warnings.warn(f"a printed radius is above 1e-{digits} of its value", triterm.AccuracyWarning, stacklevel=2)
    return [*(_decimal(mid, unit, exact=not radius) for mid in mids), _scientific(radius, unit + coarser)]


def _in_units(mid: fmpz, rad: fmpz, power: fmpz, unit: fmpz) -> tuple[fmpz, fmpz]:
    """Return (m, r) such that [m +- r] 10^unit contains [mid +- rad] 10^power."""
    if not (mid or rad):
        return mid, rad
    if power >= unit:
        return mid * _TEN ** (power - unit), rad * _TEN ** (power - unit)
    if unit - power >= _length(abs(mid) + rad):  # The whole part is below one unit, perhaps by a huge factor.
        return fmpz(0), fmpz(1)
    step = _TEN ** (unit - power)
    nearest = (2 * mid + step) // (2 * step)
    return nearest, _ceil_div(abs(mid - nearest * step) + rad, step)  # The triangle inequality.


def _length(natural: fmpz) -> int:
    return len(str(natural))


def _ceil_div(numerator: fmpz, denominator: fmpz) -> fmpz:
    return -(-numerator // denominator)


def _ceil_sqrt(square: fmpz) -> fmpz:
    root, remainder = square.sqrtrem()
    return root + 1 if remainder else root


def _scientific(integer: fmpz, unit: fmpz) -> str:
    """Write integer x 10^unit exactly, with an exponent."""
    if not integer:
        return "0"
    text = str(abs(integer))
    mantissa = f"{text[0]}.{text[1:]}".rstrip(".")
    return f"{'-' if integer < 0 else ''}{mantissa}e{int(unit) + len(text) - 1:+d}"


def _decimal(integer: fmpz, unit: fmpz, exact: bool) -> str:
    """Write integer x 10^unit exactly, with an exponent where it saves zeros. Exact values drop their last zeros."""
    text = str(abs(integer))
    point = int(unit) + len(text)  # The number of digits before the decimal point.
    if not integer or unit > 0 or point < -3:
        spare = len(text) - len(text.rstrip("0")) if exact else 0
        return _scientific(integer // _TEN**spare, unit + spare)
    whole, fraction = (text[:point], text[point:]) if point > 0 else ("0", "0" * -point + text)
    if exact:
        fraction = fraction.rstrip("0")
    return f"{'-' if integer < 0 else ''}{whole}.{fraction}".rstrip(".")
