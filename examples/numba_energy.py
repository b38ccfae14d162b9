"""A Heun function inside a parallel loop that Numba compiles. Needs the extra "numba"."""

import numba
import numpy as np

import triterm as tt


@numba.njit(parallel=True)
def energy(q: float, nodes: np.ndarray, weights: np.ndarray) -> float:
    """The integral of y(z)^2 by a quadrature rule, for y = HeunG(4, q; 3/2, 3/2, 1/2, 2; z)."""
    total = 0.0
    for k in numba.prange(len(nodes)):
        total += weights[k] * tt.heun_g(4, q, 1.5, 1.5, 0.5, 2, nodes[k]) ** 2
    return total


if __name__ == "__main__":
    nodes, weights = np.polynomial.legendre.leggauss(200)
    print(f"{energy(2.25, 2.5 * (nodes - 1), 2.5 * weights):.12f}")  # Over [-5, 0].
