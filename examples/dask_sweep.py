"""A sweep of proved relaxation times on a Dask cluster. Needs dask[distributed].

Usage: python examples/dask_sweep.py [SCHEDULER]. Without an address it starts two local workers.
"""

import sys
from fractions import Fraction

from dask.distributed import Client

import triterm as tt


def sweep(client: Client) -> None:
    noises = [Fraction(k, 10) for k in range(1, 11)]
    chains = [tt.VacillatingVoter(200, p) for p in noises]
    times = client.gather(client.map(tt.BirthDeath.relaxation_time, chains, digits=30))
    for p, time in zip(noises, times, strict=True):
        print(f"{p!s:>5}  {time.str(30, radius=False)}")


if __name__ == "__main__":
    local = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with Client(sys.argv[1]) if sys.argv[1:] else Client(**local) as client:
        sweep(client)
