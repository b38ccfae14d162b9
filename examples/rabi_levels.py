"""The levels of the quantum Rabi model, H = a+ a + Delta sigma_z + g sigma_x (a + a+), with proofs.

Parity splits H into two infinite tridiagonal matrices in the number j of photons, with the diagonal j +- Delta (-1)^j
and with g sqrt(j+1) beside it. Each ball holds the level of its index in the infinite matrix, not in a truncation.
"""

from typing import Any

import triterm as tt


def levels(g: str, Delta: str, parity: int, count: int) -> Any:
    params = {"g": g, "Delta": Delta, "parity": parity}
    chain = tt.Recurrence("g sqrt(j+1)", "j + parity Delta (-1)^j", "g sqrt(j)", params)
    return chain.eigenvalues(index=range(count), digits=30)


if __name__ == "__main__":
    # As 4 g^2 + Delta^2 = 1, two levels of opposite parity cross here, at exactly 1 - g^2.
    for parity in (-1, 1):
        for k, level in enumerate(levels("0.4", "0.6", parity, 5)):
            print(f"{parity:+d}  {k}  {level.str(30, radius=False)}")
