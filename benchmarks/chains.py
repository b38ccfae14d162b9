"""The master equation beside SciPy's matrix exponentials. Usage: python benchmarks/chains.py [WORD ...]"""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
from harness import Row, growth, main, peak_memory, race
from scipy.linalg import expm
from scipy.sparse import diags_array
from scipy.sparse.linalg import expm_multiply

import triterm as tt

N, START = 1000, 500
MANY_TIMES = np.logspace(-2, 6, 100)
ANSWERS = {}  # Of the peers, which take seconds.
LINEAR = {
    "stationary": lambda chain: chain.stationary(),
    "hitting_probability": lambda chain: chain.hitting_probability(chain.N // 3, chain.N, before=0),
    "mean_first_passage": lambda chain: chain.mean_first_passage(0, chain.N // 2),
}


def voter(size=N):
    return tt.VacillatingVoter(size, "0.05")


def ours(t):
    return voter().distribution(t, START, workers=1)


def peer(name, t):
    """The call of a peer, with its matrix made beforehand."""
    up, down = voter().rates()
    sparse = t * diags_array([up[:-1], -up - down, down[1:]], offsets=[-1, 0, 1], format="csr")
    dense, start = sparse.toarray(), np.eye(N + 1)[START]
    return {"expm": lambda: expm(dense)[:, START], "expm_multiply": lambda: expm_multiply(sparse, start)}[name]


def agree(mine, theirs):  # The peers are accurate only relative to the largest entry.
    return np.allclose(mine, theirs, rtol=0, atol=1e-8)


def one_time(name, t, least):
    def agree_and_keep(mine, theirs):
        ANSWERS[name, t] = theirs
        return agree(mine, theirs)

    return race(partial(ours, t), {name: peer(name, t)}, agree_and_keep, least)


def many_times():
    t = MANY_TIMES[12]  # The nearest to 0.1.
    return race(partial(ours, MANY_TIMES), {"expm": peer("expm", t)}, lambda mine, theirs: agree(mine[12], theirs), 2)


@cache
def proved(t):
    return np.array(voter().distribution(t, START, digits=17), float)


def errors(name, t):
    truth = proved(t)
    promised = truth > 1e-280
    answer = ANSWERS[name, t] if (name, t) in ANSWERS else peer(name, t)()
    mine, theirs = (np.max(abs(p - truth)[promised] / truth[promised]) for p in (ours(t), answer))
    return [f"{mine:.1e}", name, f"{theirs:.1e}", "", "≤ 1e-10", "yes" if mine <= 1e-10 else "**no**"]


def rows() -> Iterator[Row]:
    for t in (0.1, 10, 1e4):
        for name in ("expm", "expm_multiply") if t <= 10 else ("expm",):
            where = f"t = {t:g}, beside {name}"
            yield Row(f"P(n, t), voter, N = 1,000, {where}", partial(one_time, name, t, 20 if name == "expm" else None))
            yield Row(f"worst relative error of P(n, t), {where}", partial(errors, name, t))
    yield Row("P(n, t) at 100 times, beside expm at one", many_times)
    work = f"tt.{voter(10_000)!r}.distribution([0.1, 10, 1e4], 5000)"
    yield Row("memory of P(n, t), voter, N = 10,000", partial(peak_memory, work, 1e9))
    for name, method in LINEAR.items():
        yield Row(f"growth of {name}, voter, N = 10^7", partial(growth, lambda n, f=method: f(voter(n)), 10**7, 15))


ROWS = list(rows())

if __name__ == "__main__":
    main(ROWS)
