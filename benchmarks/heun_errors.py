"""Errors of the Heun functions in doubles, against proved values. Usage: python benchmarks/heun_errors.py [SETS]

Each of SETS seeded sets of parameters is evaluated over an array of z. A few of those z are also evaluated alone, and
both results are compared with digits=20.
"""

import sys

import flint
import numpy as np

import triterm as tt

POINTS, CHECKED = 500, 4
SINGULAR = {"g": lambda a: [1, a], "c": lambda _: [1], "d": lambda _: [0], "b": lambda _: [], "t": lambda _: []}
# (function, half the side of the parameters' square, half the side of z's)
DOMAINS = [
    ("g", 2, 20),
    ("g", 10, 20),
    ("c", 2, 20),
    ("c", 20, 5),
    ("d", 2, 20),
    ("d", 10, 5),
    ("b", 2, 8),
    ("b", 20, 3),
    ("t", 2, 4),
    ("t", 20, 2),
]


def square(rng, half, count):
    return rng.uniform(-half, half, 2 * count).view(complex)


def errors(rng, letter, size, reach):
    """Yield (order of the derivative, error over scale, error over its estimate) for one set of parameters."""
    functions = getattr(tt, f"heun_{letter}"), getattr(tt, f"heun_{letter}_prime")
    parameters, z = square(rng, size, 6 if letter == "g" else 5), square(rng, reach, POINTS)
    many = [function(*parameters, z, error=True) for function in functions]
    for k in range(CHECKED):
        balls = [function(*parameters, z[k], digits=20) for function in functions]
        r = min([1, *(abs(z[k] - point) for point in SINGULAR[letter](parameters[0]))])
        scale = abs(complex(balls[0])) + r * abs(complex(balls[1]))
        for order, (values, estimates) in enumerate(many):
            for value, estimate in (values[k], estimates[k]), functions[order](*parameters, z[k], error=True):
                with flint.ctx.workprec(100):
                    miss = float(abs(balls[order] - complex(value)).mid())
                yield order, miss / scale * r**order, miss / estimate


def main(sets):
    print("| function | parameters | z | peak | RMS | peak of y' | RMS of y' | peak error / estimate |")
    print("| --- " * 8 + "|")
    for seed, (letter, size, reach) in enumerate(DOMAINS):
        rng = np.random.default_rng(seed)
        order, scaled, optimism = np.transpose([row for _ in range(sets) for row in errors(rng, letter, size, reach)])
        cells = [f"`heun_{letter}`", f"±{size}", f"±{reach}"]
        for each in scaled[order == 0], scaled[order == 1]:
            cells += [f"{each.max():.1e}", f"{np.sqrt(np.mean(each**2)):.1e}"]
        print("| " + " | ".join([*cells, f"{optimism.max():.2f}"]) + " |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 25)
