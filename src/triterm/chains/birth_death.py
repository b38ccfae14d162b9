"""The BirthDeath class."""

from collections.abc import Mapping
from typing import Any

from triterm.arithmetic.constants import check_range, has_zero
from triterm.arithmetic.formula import COMPLEX, Formula, broadcast, lift
from triterm.arithmetic.immutable import Immutable, Recipe
from triterm.arithmetic.inputs import Argument, Parameters, coefficient, is_array, length_of, parameter
from triterm.arithmetic.limits import integer
from triterm.arithmetic.modes import Mode, compute
from triterm.chains.arguments import Start, Times, marked
from triterm.chains.distribution import Distribution, FirstPassage, GeneratingFunction
from triterm.chains.fate import Passage, Stationary
from triterm.chains.rates import Rates, RateTable
from triterm.chains.spectrum import ChainCharpoly, Modes, RelaxationRates, RelaxationTime
from triterm.recurrence.recurrence import Recurrence


class BirthDeath(Immutable):
    """A one-step process on the states 0 to ``N``, which goes from ``n`` to ``n + 1`` and ``n - 1`` at the given rates.

    Every numerical method takes the keywords ``digits``, ``exact``, ``error`` and ``workers``.

    Parameters
    ----------
    up, down : number, sequence, string or callable
        The rates by state. A string may use the state ``n`` (or ``j``), ``N`` and the names in ``params``.
        ``up`` at ``N`` and ``down`` at 0 count as 0; a sequence has ``N + 1`` entries, and must say 0 there.
    N : int, optional
        The last state. A sequence of rates fixes it.
    params : dict, optional
        Numbers or arrays by name. Arrays broadcast together, and their shape leads that of every result.

    Examples
    --------
    >>> import triterm as tt
    >>> tt.BirthDeath("N-n", "n", N=4).eigenvalues().round(12)
    array([0., 2., 4., 6., 8.])
    """

    def __init__(self, up: Any, down: Any, N: int | None = None, params: Mapping[str, Any] | None = None) -> None:
        parameters = Parameters(params, reserved=("N",))
        N = _last_state(up, down, N)
        names = {"N": lift(N), **parameters.formulas}
        rising, falling = coefficient(up, "up", names), coefficient(down, "down", names)
        _check_sequence(rising, "up", N, N)
        _check_sequence(falling, "down", N, 0)
        self._set_rates(rising.formula, falling.formula, N, parameters.shape)
        self._recipe = Recipe(
            type(self), {"up": rising.given, "down": falling.given, "N": N, "params": parameters.given or None}
        )

    def _set_rates(self, up: Formula, down: Formula, N: int, shape: tuple[int, ...] = ()) -> None:
        self._rates = Rates(up.window(0, N - 1), down.window(1, N), N, broadcast(shape, up.shape, down.shape))

    @property
    def N(self) -> int:
        """The last state."""
        return self._rates.N

    @property
    def recurrence(self) -> Recurrence:
        """The `Recurrence` whose ``T`` is minus the generator.

        ``R_j = down_{j+1}``, ``Q_j = up_j + down_j`` and ``P_j = up_{j-1}``. In floats its ``eigenvalues`` have errors
        relative to the largest rate; those of the chain have errors relative to themselves.
        """
        up, down = self._rates.formulas
        formulas = (down.at(1), up + down, up.at(-1))
        return Recurrence._derived(formulas, self._rates.shape, Recipe("recurrence", None, self))

    def rates(
        self, *, digits: int | None = None, exact: bool = False, error: bool = False, workers: int | None = None
    ) -> tuple[Any, Any]:
        """``(up, down)``, each on the states 0 to ``N``. With ``error=True``: ``((up, down), (their errors))``.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.BirthDeath(1, "n", N=3).rates()
        (array([1., 1., 1., 0.]), array([0., 1., 2., 3.]))
        """
        table = compute(RateTable(self._rates), Mode(digits, exact, error, workers))
        pairs = [(part[..., 0, :], part[..., 1, :]) for part in (table if error else [table])]
        return (pairs[0], pairs[1]) if error else pairs[0]

    def charpoly(
        self, *, digits: int | None = None, exact: bool = False, error: bool = False, workers: int | None = None
    ) -> Any:
        """The coefficients of ``det(lam - T)``, from degree 0 up, where ``T`` is minus the generator.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.BirthDeath("N-n", "n", N=2).charpoly(exact=True).tolist()
        [0, 8, -6, 1]
        """
        return compute(ChainCharpoly(self._rates), Mode(digits, exact, error, workers))

    def eigenvalues(
        self,
        index: Any = None,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """The relaxation rates ``0 = lam_0 <= lam_1 <= ... <= lam_N``, each to full relative accuracy.

        Parameters
        ----------
        index : int, range, slice or list, optional
            Which eigenvalues, counted from 0; a negative index counts from the end. An int gives a scalar.

        Examples
        --------
        >>> import triterm as tt
        >>> print(tt.VacillatingVoter(1000, "0.3").eigenvalues(1, digits=30).str(30, radius=False))
        0.948873258278029743693878900685
        """
        return compute(RelaxationRates(self._rates, index), Mode(digits, exact, error, workers))

    def eigenvectors(
        self,
        index: Any = None,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> tuple[Any, Any]:
        """``(values, vectors)``: the relaxation rates, and as columns the modes ``v`` that decay as ``exp(-lam t) v``.

        Each has norm 1, and its first non-zero component is positive. The modes of ``lam = 0`` are proportional to the
        stationary laws of the closed classes. All else is as in `Recurrence.eigenvectors`.

        Examples
        --------
        >>> import triterm as tt
        >>> rate, mode = tt.BirthDeath("N-n", "n", N=2).eigenvectors(1)
        >>> print(rate.round(12), mode.round(6))
        2.0 [ 0.707107  0.       -0.707107]
        """
        return Modes(self._rates, index).pairs(Mode(digits, exact, error, workers))

    def relaxation_time(
        self, *, digits: int | None = None, exact: bool = False, error: bool = False, workers: int | None = None
    ) -> Any:
        """One over the smallest non-zero eigenvalue, in time and memory linear in ``N``.

        Examples
        --------
        >>> import triterm as tt
        >>> print(round(tt.BirthDeath("N-n", "n", N=100).relaxation_time(), 12))
        0.5
        """
        return compute(RelaxationTime(self._rates), Mode(digits, exact, error, workers))

    def stationary(
        self, *, digits: int | None = None, exact: bool = False, error: bool = False, workers: int | None = None
    ) -> Any:
        """The stationary law, each entry to full relative accuracy, in time linear in ``N``.

        Raises
        ------
        ValueError
            If it is not unique. ``distribution(inf, start)`` then gives the one that the chain reaches.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.BirthDeath("N-n", "n", N=3).stationary(exact=True).tolist()
        [1/8, 3/8, 3/8, 1/8]
        """
        return compute(Stationary(self._rates), Mode(digits, exact, error, workers))

    def distribution(
        self,
        t: Any,
        start: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """``P(n, t)``, of shape ``t.shape + (N + 1,)``: never negative, and right to 1e-10 of each entry above 1e-280.

        Parameters
        ----------
        t : number or array
            From 0 to ``inf``. The cost does not grow with it.
        start : int or sequence
            A state, or a distribution over the ``N + 1`` states.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.BirthDeath("N-n", "n", N=2).distribution([0, 1, float("inf")], start=0).round(4)
        array([[1.    , 0.    , 0.    ],
               [0.3222, 0.4908, 0.1869],
               [0.25  , 0.5   , 0.25  ]])
        """
        return compute(Distribution(self._rates, Start(start, self.N), Times(t)), Mode(digits, exact, error, workers))

    def generating_function(
        self,
        z: Any,
        t: Any,
        start: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """``G(z, t)``, the sum of ``P(n, t) z^n``. ``z`` and ``t`` broadcast; ``start`` is as in `distribution`.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.BirthDeath("N-n", "n", N=2).generating_function(3, "inf", start=0, exact=True)
        4
        """
        return compute(
            GeneratingFunction(self._rates, Start(start, self.N), Times(t), z), Mode(digits, exact, error, workers)
        )

    def mean_first_passage(
        self,
        start: Any,
        target: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """The mean time to first reach a target, in time linear in ``N``; ``inf`` if the chain may never get there.

        Parameters
        ----------
        start : int or sequence
            A state, or a distribution over the ``N + 1`` states.
        target : int or collection of ints
            A state, or several.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.BirthDeath(1, 1, N=10).mean_first_passage(3, [0, 10], exact=True)
        21/2
        """
        task = Passage(self._rates, Start(start, self.N), marked(self.N, target), is_time=True)
        return compute(task, Mode(digits, exact, error, workers))

    def hitting_probability(
        self,
        start: Any,
        target: Any,
        before: Any = (),
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """The probability of reaching ``target`` before ``before``, each a state or several, in time linear in ``N``.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.BirthDeath(1, 1, N=10).hitting_probability(3, 10, before=0, exact=True)
        3/10
        """
        task = Passage(self._rates, Start(start, self.N), marked(self.N, target, before), is_time=False)
        return compute(task, Mode(digits, exact, error, workers))

    def first_passage_cdf(
        self,
        t: Any,
        start: Any,
        target: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """The probability of having reached a target by the time ``t``, to 1e-10 of itself.

        Examples
        --------
        >>> import triterm as tt
        >>> print(f"{tt.BirthDeath(1, 0, N=2).first_passage_cdf(1, start=0, target=2):.9f}")  # 1 - 2/e
        0.264241118
        """
        task = FirstPassage(self._rates, Start(start, self.N), Times(t), marked(self.N, target), is_density=False)
        return compute(task, Mode(digits, exact, error, workers))

    def first_passage_pdf(
        self,
        t: Any,
        start: Any,
        target: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """The derivative of `first_passage_cdf`. Mass that starts on a target has no density.

        Examples
        --------
        >>> import triterm as tt
        >>> print(f"{tt.BirthDeath(1, 0, N=2).first_passage_pdf(1, start=0, target=2):.9f}")  # 1/e
        0.367879441
        """
        task = FirstPassage(self._rates, Start(start, self.N), Times(t), marked(self.N, target), is_density=True)
        return compute(task, Mode(digits, exact, error, workers))


def _last_state(up: Any, down: Any, N: Any) -> int:
    if N is not None:
        return integer(N, "N")
    for rate in (up, down):
        if is_array(rate):
            return max(len(rate) - 1, 0)
    raise ValueError("N must be given, unless up or down is a sequence")


def _check_sequence(rate: Argument, name: str, N: int, boundary: int) -> None:
    if rate.formula.traits & COMPLEX:
        raise ValueError(f"{name} is complex, but a rate must be real and not negative")
    length = length_of(rate)
    if length is None:
        if rate.formula.args[0].op == "number":
            check_range(rate.formula)
        return
    if length != N + 1:
        raise ValueError(f"{name} must have N + 1 = {N + 1} entries, not {length}")
    check_range(rate.formula)
    end = parameter(rate.given[boundary], name).formula
    if not has_zero(end):
        raise ValueError(f"{name} at state {boundary} must be 0, as the chain ends there, not {rate.given[boundary]}")
