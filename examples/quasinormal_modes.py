"""Quasinormal frequencies of black holes of mass 1, by Leaver's method (Proc. R. Soc. A 402, 285, 1985).

Usage: python examples/quasinormal_modes.py
"""

import triterm as tt


def schwarzschild(ell: int = 2, s: int = -2) -> tt.Recurrence:
    """Leaver's equation (8), in the frequency w."""
    return tt.Recurrence(
        "(j+1)(j+1-4i*w)",
        "2j^2 + (2-16i*w)j - 32w^2 - 8i*w + l*(l+1) + 1 - s^2",
        "(j-4i*w)^2 - s^2",
        params={"w": 0, "l": ell, "s": s},
    )


def angular(c: complex, m: int, s: int) -> tt.Recurrence:
    """Equation (20), in the separation constant A, for c = spin times frequency."""
    return tt.Recurrence(
        "2(j+1)(j+2k+1)",
        "j*(j-1) + 2j*(K+1-2c) - 2c*(2k+s+1) + K*(K+1) - c^2 - s*(s+1) - A",
        "-2c*(j+K+s)",
        params={"A": 0, "c": c, "s": s, "k": abs(m - s) / 2, "K": max(abs(m), abs(s))},
    )


def radial(a: float, A: complex, m: int, s: int) -> tt.Recurrence:
    """Equations (25) and (26), in the frequency w. Leaver's mass is 1/2, so his spin is a/2 and his frequency 2w."""
    b = "sqrt(1-a^2)"
    g = f"((w - a*m/2)/{b})"
    c0 = f"(1 - s - 2i*w - 2i*{g})"
    c1 = f"(-4 + 4i*w*(2+{b}) + 4i*{g})"
    c2 = f"(s + 3 - 6i*w - 2i*{g})"
    c3 = f"(w^2*(16 + 8{b} - a^2) - 2a*m*w - s - 1 + 2i*w*(2+{b}) - A + (8w+2i)*{g})"
    c4 = f"(s + 1 - 8w^2 - 2i*w*(2s+3) - (8w+2i)*{g})"
    return tt.Recurrence(
        f"(j+1)(j+{c0})",
        f"2j^2 - ({c1}+2)j - {c3}",
        f"j^2 + ({c2}-3)j + ({c4} - {c2} + 2)",
        params={"w": 0, "a": a, "A": A, "m": m, "s": s},
    )


def kerr(a: float, guess: complex, ell: int = 2, m: int = 2, s: int = -2) -> complex:
    """The frequency w gives A, and A gives a frequency. The secant method makes the two frequencies agree."""
    A = complex(ell * (ell + 1) - s * (s + 1))
    for part in (0.25, 0.5, 0.75):  # Follow A from no spin, so as to keep to this ell.
        A = angular(part * a * guess, m, s).root("A", A)
    w, earlier = guess, None
    for _ in range(20):
        A = angular(a * w, m, s).root("A", A)
        miss = radial(a, A, m, s).root("w", w) - w
        if abs(miss) <= 1e-14 * abs(w):
            return complex(w)
        step = miss if earlier is None else miss * (w - earlier[0]) / (earlier[1] - miss)
        w, earlier = w + step, (w, miss)
    raise tt.ConvergenceError(f"the angular and radial equations did not agree near {guess}")


if __name__ == "__main__":
    print("Schwarzschild, l = 2")
    for n, w in enumerate(schwarzschild().root("w", [0.37 - 0.09j, 0.35 - 0.27j, 0.30 - 0.48j, 0.25 - 0.71j])):
        print(f"  n = {n}    {w:.12f}")
    print("  proved  ", schwarzschild().root("w", 0.37 - 0.09j, digits=30).str(30, radius=False))
    print("Kerr, l = m = 2, n = 0")
    w = 0.37 - 0.09j
    for a in (k / 10 for k in range(1, 10)):  # Small steps, or the search may land on an overtone.
        w = kerr(a, w)
        print(f"  a = {a}  {w:.12f}")
