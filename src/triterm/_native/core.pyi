from typing import Any

import numpy as np
from numpy.typing import NDArray

def usable_kernels() -> list[str]: ...
def kernel_name() -> str: ...
def use_kernel(name: str) -> None: ...

class Monitor:
    failure: BaseException | None

class Blocks:
    rows: int
    single_count: int
    relative_error: float
    absolute_error: float
    @staticmethod
    def of_chain(hi: NDArray[np.float64], lo: NDArray[np.float64] | None) -> Blocks: ...
    @staticmethod
    def of_jacobi(diagonal: NDArray[np.float64], coupling: NDArray[np.float64]) -> Blocks: ...
    def copy_singles(self, values: NDArray[np.float64]) -> None: ...
    def select(self, indices: NDArray[np.int64], values: NDArray[np.float64], monitor: Monitor) -> None: ...
    def solve_rows(self, begin: int, values: NDArray[np.float64], monitor: Monitor) -> None: ...
    def count(self, points: NDArray[np.float64], counts: NDArray[np.int64], monitor: Monitor) -> None: ...

MINORS_MAX_WORDS: int

class Minors:
    def __init__(self, entries: list[tuple[int, int]], words: int, chain: bool) -> None: ...
    def at(self, mantissa: int, exponent: int) -> tuple[int, tuple[int, int]] | None: ...

def wide_apply(operation: int, left: Any, right: Any, tolerance: float, out: Any) -> bool: ...
def advance_terms(
    coefficients: Any,
    first_step: int,
    steps: int,
    state: Any,
    is_complex: bool,
    is_last: bool,
    only_last: bool,
    strict: int,
    value: Any,
    error: Any,
    exponent: Any,
) -> None: ...

C_INTERFACE: dict[str, object]
HEUN_FOR_NUMBA: int
POINTS_FOR_A_TABLE: int

def heun_points(
    kind: int, local: Any, derivative: bool, arguments: Any, value: Any, error: Any, outcome: Any, monitor: Monitor
) -> None: ...
def heun_solve(kind: int, arguments: Any, value: Any, error: Any, outcome: Any, monitor: Monitor) -> None: ...
def heun_number(kind: int, derivative: bool, given: tuple[Any, ...]) -> Any: ...
def make_ufunc(function: Any, inputs: int, name: bytes, doc: bytes) -> np.ufunc: ...

class HeunTable:
    def __init__(self, kind: int, local: Any, derivative: bool, parameters: Any, points: int) -> None: ...
    def evaluate(self, z: Any, value: Any, error: Any, outcome: Any, monitor: Monitor) -> None: ...

NEGLIGIBLE: float

def chain_fate(rates: Any, rates_lo: Any, start: Any, marks: Any, limit: Any, monitor: Monitor) -> dict[str, Any]: ...
def advance_chain(rates: Any, factors: Any, t: float, p: Any, steps: int, monitor: Monitor) -> tuple[float, int]: ...
def evolve(
    columns: Any,
    is_real: bool,
    factors: Any,
    t: Any,
    shift: complex,
    fewest_steps: int,
    most_steps: int,
    value: Any,
    monitor: Monitor,
) -> tuple[int, float]: ...
def infinite_levels(planes: Any, last: int, indices: Any, values: Any, errors: Any, monitor: Monitor) -> None: ...
def twisted_vectors(
    Q: Any,
    R: Any,
    P: Any,
    values: Any,
    gaps: Any,
    twists: Any,
    vectors: Any,
    errors: Any,
    worst: Any,
    moved: Any,
    monitor: Monitor,
) -> None: ...

ABERTH_ROUNDS: int

class Piece:
    def __init__(self, diagonal: Any, products: Any, values: Any, first: int, last: int) -> None: ...
    def solve(self, monitor: Monitor) -> None: ...
    def step(self, chosen: Any, extended: bool, after: Any, settled: Any, monitor: Monitor) -> None: ...
    def estimate(self, chosen: Any, extended: bool, errors: Any, monitor: Monitor) -> None: ...
