"""Real and complex spectra beside LAPACK and FLINT. Usage: python benchmarks/spectra.py [WORD ...]"""

import ctypes
import math
from collections.abc import Iterator
from functools import partial
from itertools import count

import flint
import numpy as np
from harness import Row, growth, main, peak_memory, race, target
from scipy.linalg import cython_lapack, eigh_tridiagonal, lapack
from scipy.optimize import linear_sum_assignment

import triterm as tt

MODELS = {
    "binary choice": lambda N: tt.BinaryChoice(N, "0.3", "0.7", "1.1", "0.5"),
    "voter": lambda N: tt.VacillatingVoter(N, "0.3"),
}


def load_dlasq2():
    """SciPy wraps dlasq2 for Cython only, as a capsule that holds its address."""
    capsule, api = cython_lapack.__pyx_capi__["dlasq2"], ctypes.pythonapi
    name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", api))(capsule)
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(("PyCapsule_GetPointer", api))
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3)(pointer(capsule, name))


def lapack_peers(up, down):
    """Both peers start from arrays that are made outside the timing."""
    diagonal, off_diagonal = up + down, np.sqrt(up[:-1] * down[1:])
    size, routine = len(up), load_dlasq2()
    qd = np.zeros(4 * size)
    qd[: 2 * size : 2], qd[1 : 2 * size - 1 : 2] = up, down[1:]

    def dlasq2():
        work, info = qd.copy(), ctypes.c_int()
        routine(ctypes.byref(ctypes.c_int(size)), work.ctypes.data, ctypes.byref(info))
        if info.value:
            raise ArithmeticError(f"dlasq2 failed with info = {info.value}")
        return work[size - 1 :: -1]

    return {"dsterf": lambda: lapack.dsterf(diagonal, off_diagonal)[0], "dlasq2": dlasq2}


def floats(model, N, workers, least):
    def agree(ours, theirs):  # dsterf is accurate only relative to the largest eigenvalue.
        return np.allclose(ours, theirs, rtol=1e-11, atol=1e-12 * ours[-1])

    return race(lambda: model(N).eigenvalues(workers=workers), lapack_peers(*model(N).rates()), agree, least)


def proved(model, N, digits, least):
    polynomial = flint.fmpq_poly(list(model(N).charpoly(exact=True))).numer()

    def complex_roots():
        with flint.ctx.workprec(math.ceil(digits * math.log2(10))):
            return polynomial.complex_roots()

    def agree(ours, theirs):
        roots = sorted((root.real for root, times in theirs for _ in range(times)), key=flint.arb.mid)
        return all(ball.overlaps(root) for ball, root in zip(ours, roots, strict=True))

    return race(lambda: model(N).eigenvalues(digits=digits), {"fmpz_poly.complex_roots": complex_roots}, agree, least)


def vectors(N):
    """A symmetric matrix, as the peer takes no other."""
    rng = np.random.default_rng(0)
    diagonal, coupling = rng.normal(size=N + 1), rng.normal(size=N)
    R, P = np.append(-coupling, 0), np.append(0, -coupling)

    def agree(ours, theirs):  # The peer's signs are arbitrary.
        return np.allclose(abs((ours[1] * theirs[1]).sum(axis=0)), 1, rtol=1e-10)

    peers = {"eigh_tridiagonal": lambda: eigh_tridiagonal(diagonal, coupling)}
    return race(lambda: tt.Recurrence(R, diagonal, P).eigenvectors(N, workers=1), peers, agree, None)


def random_complex(n):
    """(diagonal, lower, upper), and the dense matrix."""
    rng = np.random.default_rng(0)
    diagonal, lower, upper = bands = [rng.normal(size=k) + 1j * rng.normal(size=k) for k in (n, n - 1, n - 1)]
    return bands, np.diag(diagonal) + np.diag(lower, -1) + np.diag(upper, 1)


def matched(ours, theirs):
    """The peer's values in the order of ours."""
    distances = abs(np.array(ours, complex)[:, None] - np.array(theirs, complex))
    return np.array(theirs)[linear_sum_assignment(distances)[1]]


def race_and_count(ours, name, peer, wrong, least):
    """wrong(ours, theirs) marks the peer's wrong values, whose number is shown beside its name."""
    marks = []

    def agree(our_values, their_values):
        marks.extend(wrong(our_values, matched(our_values, their_values)))
        return True

    cells = race(ours, {name: peer}, agree, least)
    cells[1] += f" ({sum(marks)} of {len(marks):,} wrong)"
    return cells


def complex_floats(n, least):
    bands, matrix = random_complex(n)
    coupling = np.sqrt(abs(bands[1] * bands[2]))
    allowed = 1e-12 * (abs(bands[0]) + np.append(coupling, 0) + np.append(0, coupling)).max()

    def wrong(ours, theirs):
        marks = abs(ours - theirs) > allowed
        truth = tt.eigvals_tridiagonal(*bands, index=np.flatnonzero(marks), digits=17).astype(complex)
        if (abs(ours[marks] - truth) > allowed).any():
            raise SystemExit("triterm's doubles and balls disagree")
        return marks

    ours = partial(tt.eigvals_tridiagonal, *bands, workers=1)
    return race_and_count(ours, "numpy.linalg.eigvals", partial(np.linalg.eigvals, matrix), wrong, least)


def complex_proved(n, digits, least):
    bands, matrix = random_complex(n)
    dense, bits = flint.acb_mat(matrix.tolist()), math.ceil(digits * math.log2(10))

    def eig(precision):
        with flint.ctx.workprec(precision):
            return dense.eig(nonstop=True)

    def wrong(ours, theirs):
        return [not ball.overlaps(other) for ball, other in zip(ours, theirs, strict=True)]

    enough = next(p for p in count(bits + 16, 16) if all(ball.rel_accuracy_bits() >= bits for ball in eig(p)))
    ours = partial(tt.eigvals_tridiagonal, *bands, digits=digits)
    return race_and_count(ours, "acb_mat.eig", partial(eig, enough), wrong, least)


def relaxation_time(model, N):
    return model(N).relaxation_time(workers=1)


def rows() -> Iterator[Row]:
    for name, model in MODELS.items():
        for N in (1_000, 10_000):
            yield Row(f"all eigenvalues, {name}, N = {N:,}", partial(floats, model, N, 1, target(4, 2.5)))
        yield Row(
            f"all eigenvalues, {name}, N = 10,000, two threads", partial(floats, model, 10_000, 2, target(7, 4.5))
        )
        yield Row(f"all eigenvalues to 30 proved digits, {name}, N = 200", partial(proved, model, 200, 30, 80))
        yield Row(
            f"growth of relaxation_time, {name}, N = 10^7", partial(growth, partial(relaxation_time, model), 10**7, 15)
        )
        yield Row(
            f"memory of relaxation_time, {name}, N = 10^7",
            partial(peak_memory, f"tt.{model(10**7)!r}.relaxation_time()", 1e9),
        )
    yield Row("all eigenvectors, random symmetric, N = 1,000", partial(vectors, 1_000))
    yield Row("all eigenvalues, random complex, n = 1,000", partial(complex_floats, 1_000, 15))
    yield Row("all eigenvalues to 30 proved digits, random complex, n = 100", partial(complex_proved, 100, 30, 10))
    for N in (10_000, 40_000):
        yield Row(
            f"memory of all eigenvalues, voter, N = {N:,}",
            partial(peak_memory, f"tt.{MODELS['voter'](N)!r}.eigenvalues()", None),
        )


ROWS = list(rows())

if __name__ == "__main__":
    main(ROWS)
