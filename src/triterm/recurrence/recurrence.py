"""The Recurrence class. Each method checks its arguments, states its problem as a task, and hands that on."""

from collections.abc import Mapping
from typing import Any

from triterm.arithmetic.errors import shown
from triterm.arithmetic.formula import ONE, ZERO, Formula
from triterm.arithmetic.immutable import Immutable, Recipe
from triterm.arithmetic.inputs import Parameters, coefficient, is_array, parameter
from triterm.arithmetic.limits import integer
from triterm.arithmetic.modes import Mode, compute, flag
from triterm.arithmetic.symbolic import is_sympy
from triterm.recurrence.charpoly import Charpoly
from triterm.recurrence.evolution import Evolution
from triterm.recurrence.fraction import Fraction
from triterm.recurrence.minimal import Minimal
from triterm.recurrence.quotients import ClosedForm, Quotient, Ratios
from triterm.recurrence.root import Root
from triterm.recurrence.terms import Run, Terms
from triterm.tridiagonal.infinite import InfiniteSpectrum
from triterm.tridiagonal.infinite_vectors import infinite_pairs
from triterm.tridiagonal.spectrum import Spectrum
from triterm.tridiagonal.vectors import MatrixVectors


class Recurrence(Immutable):
    """The recurrence ``R_j C_{j+1} - Q_j C_j + P_j C_{j-1} = 0``, with ``C_{-1} = 0`` and ``C_0 = 1``.

    Every numerical method takes the keywords ``digits``, ``exact``, ``error`` and ``workers``.

    Parameters
    ----------
    R, Q, P : number, sequence, string or callable
        The coefficients by index. A string is an expression in the index ``j`` (or ``n``) and the names in ``params``.
    params : dict, optional
        Numbers or arrays by name. Arrays broadcast together, and their shape leads that of every result.

    Examples
    --------
    >>> import triterm as tt
    >>> legendre = tt.Recurrence("j+1", "(2j+1)x", "j", params={"x": [0, 0.5, 1]})
    >>> legendre.term(4)
    array([ 0.375    , -0.2890625,  1.       ])
    """

    def __init__(self, R: Any, Q: Any, P: Any, params: Mapping[str, Any] | None = None) -> None:
        parameters = Parameters(params)
        arguments = [
            coefficient(value, name, parameters.formulas) for name, value in zip("RQP", (R, Q, P), strict=True)
        ]
        self._R, self._Q, self._P = (argument.formula for argument in arguments)
        self._shape = parameters.shape
        given = {name: argument.given for name, argument in zip("RQP", arguments, strict=True)}
        self._recipe = Recipe(type(self), {**given, "params": parameters.given or None})

    @classmethod
    def _derived(cls, formulas: tuple[Formula, ...], shape: tuple[int, ...], recipe: Recipe) -> "Recurrence":
        self = cls.__new__(cls)
        self._R, self._Q, self._P = formulas
        self._shape, self._recipe = shape, recipe
        return self

    @property
    def _products(self) -> Formula:
        """R_j P_{j+1}."""
        return self._R * self._P.at(1)

    def _run(self, steps: int, only_last: bool, initial: Any) -> Run:
        if initial is None:
            return Run(self._R, self._Q, self._P.window(1), steps, only_last)
        if not is_array(initial) or len(initial) != 2:
            raise (ValueError if is_array(initial) else TypeError)(
                f"initial must be a pair (C_0, C_1), not {shown(initial)}"
            )
        C0, C1 = (parameter(value, f"initial[{k}]").formula for k, value in enumerate(initial))
        # Row 0 becomes u_1 = u_{-1}, so the place of C_{-1} can carry C_1.
        R, Q, P = self._R.window(1, otherwise=1), self._Q.window(1), self._P.window(1, otherwise=-1)
        return Run(R, Q, P, steps, only_last, before=C1, first=C0)

    def _phi(self, i: int, j: int, x: Formula, only_last: bool = True) -> Run:
        """phi_{k+1}^i = (Q_{i-k} + x) phi_k^i - R_{i-k} P_{i-k+1} phi_{k-1}^i."""
        first = ONE if j >= 0 else ZERO
        return Run(ONE, self._Q.at(i, -1) + x, self._products.at(i, -1).window(1), max(j, 0), only_last, first=first)

    def terms(
        self,
        n: int,
        initial: Any = None,
        scaled: bool = False,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """The terms ``C_0 .. C_{n-1}``.

        Parameters
        ----------
        n : int
            How many.
        initial : pair, optional
            ``(C_0, C_1)``, in place of the boundary condition. Row 0 is then not used.
        scaled : bool
            Return ``(mantissa, exponent)`` as ``numpy.frexp`` does, for terms beyond the range of doubles.

        Raises
        ------
        SingularRecurrenceError
            If a needed ``R_j`` is zero.

        Examples
        --------
        >>> import triterm as tt
        >>> apery = tt.Recurrence("(j+1)^3", "34j^3+51j^2+27j+5", "j^3")
        >>> apery.terms(6, exact=True).tolist()
        [1, 5, 73, 1445, 33001, 819005]
        """
        run = self._run(integer(n, "n") - 1, False, initial)
        return compute(Terms(run, self._shape), Mode(digits, exact, error, workers), flag(scaled, "scaled"))

    def term(
        self,
        i: int,
        initial: Any = None,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """The term ``C_i`` alone; in floats, in constant memory. ``initial`` is as in `terms`.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.Recurrence(1, 1, -1).term(100, initial=(0, 1), exact=True)
        354224848179261915075
        """
        return compute(
            Terms(self._run(integer(i, "i"), True, initial), self._shape), Mode(digits, exact, error, workers)
        )

    def phi(
        self,
        i: int,
        j: int,
        x: Any = 0,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """The polynomial ``phi_j^i(x)``, for ``-1 <= j <= i + 1``.

        ``phi_{-1} = 0``, ``phi_0 = 1`` and ``phi_j = (Q_{i-j+1} + x) phi_{j-1} - R_{i-j+1} P_{i-j+2} phi_{j-2}``.
        ``x`` is a number or an array; with ``exact=True`` also a ``flint.fmpq_poly`` or a SymPy expression.

        Examples
        --------
        >>> import flint, triterm as tt
        >>> tt.Recurrence(1, "j", 1).phi(2, 2, flint.fmpq_poly([0, 1]), exact=True)
        x^2 + 3*x + 1
        """
        i = integer(i, "i")
        run = self._phi(i, integer(j, "j", -1, i + 1), parameter(x, "x").formula)
        return compute(Terms(run, self._shape), Mode(digits, exact, error, workers))

    def theta(
        self,
        i: int,
        k: int,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """Element ``(i, k)``, both from 1, of the inverse of the lower triangular matrix of the recurrence.

        It is ``phi_{i-k}^{i-1}(0) / (R_{k-1} ... R_{i-1})`` for ``k <= i``, and 0 above the diagonal.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.Recurrence("j+1", 3, 1).theta(3, 1, exact=True)
        7/6
        """
        i, k = integer(i, "i", 1), integer(k, "k", 1)
        phi = self._phi(i - 1, max(i - k, -1), ZERO)
        return compute(
            ClosedForm(phi, self._R, range(k - 1, i), self._shape, "theta"), Mode(digits, exact, error, workers)
        )

    def closed_form(
        self, i: int, *, digits: int | None = None, exact: bool = False, error: bool = False, workers: int | None = None
    ) -> Any:
        """``C_i = (Q_0 phi_{i-1}^{i-1}(0) - R_0 P_1 phi_{i-2}^{i-1}(0)) / (R_0 ... R_{i-1})``, through ``phi``.

        The numerator is the next step of the recurrence of ``phi``, that is ``phi_i^{i-1}(0)``.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.Recurrence("j+3", "2j+3", "-3j").closed_form(10, exact=True)
        2188
        """
        i = integer(i, "i")
        return compute(
            ClosedForm(self._phi(i - 1, i, ZERO), self._R, range(i), self._shape, "a term"),
            Mode(digits, exact, error, workers),
        )

    def ratios(
        self,
        N: int,
        lam: Any = 0,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """Risken's ``S_0 .. S_{N-1}``: ``S_N = 0`` and ``S_j = -P_{j+1} / (lam - Q_{j+1} + R_{j+1} S_{j+1})``.

        At an eigenvalue ``lam``, the eigenvector is ``C_j = S_0 ... S_{j-1}``.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.Recurrence(1, 2, 1).ratios(3, exact=True).tolist()
        [3/4, 2/3, 1/2]
        """
        N = integer(N, "N")
        phi = self._phi(N, N, -parameter(lam, "lam").formula, only_last=False)
        return compute(Ratios(phi, self._P, self._shape), Mode(digits, exact, error, workers))

    def continued_fraction(
        self,
        N: int | None = None,
        x: Any = 0,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """``1/(Q_1 + x - R_1 P_2/(Q_2 + x - ... /(Q_N + x)))``, which is ``phi_{N-1}^N(x) / phi_N^N(x)``.

        Without ``N`` the fraction is infinite, unless some ``R_j P_{j+1}`` is zero.

        Raises
        ------
        ConvergenceError
            If an infinite fraction does not converge within 2^20 rows.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.Recurrence(1, 1, -1).continued_fraction(10, exact=True)
        55/89
        >>> tt.Recurrence(1, 1, -1).continued_fraction(digits=20).str(20, radius=False)
        '0.61803398874989484820'
        """
        if N is None:
            fraction = Fraction(self._R, self._Q + parameter(x, "x").formula, self._P)
            return compute(Minimal(fraction, None, self._shape), Mode(digits, exact, error, workers))
        N, shift = integer(N, "N", 1), parameter(x, "x").formula
        task = Quotient(self._phi(N, N - 1, shift), self._phi(N, N, shift), self._shape, "the continued fraction")
        return compute(task, Mode(digits, exact, error, workers))

    def minimal(
        self, n: int, *, digits: int | None = None, exact: bool = False, error: bool = False, workers: int | None = None
    ) -> Any:
        """``C_0 .. C_{n-1}`` of the solution that is negligible beside all others as ``j`` grows, with ``C_0 = 1``.

        Row 0 is not imposed.

        Raises
        ------
        ConvergenceError
            If there is no such solution, or none is found within 2^20 further rows.
        PrecisionError
            With ``digits``, if the infinite tail cannot be bounded.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.Recurrence(1, "2j/x", 1, params={"x": 1}).minimal(3)  # J_j(1) / J_0(1)
        array([1.        , 0.57508092, 0.15016183])
        """
        task = Minimal(Fraction(self._R, self._Q, self._P), integer(n, "n"), self._shape)
        return compute(task, Mode(digits, exact, error, workers))

    def root(
        self,
        name: str,
        guess: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """The value of ``params[name]``, near ``guess``, at which the `terms` are the `minimal` solution.

        Parameters
        ----------
        name : str
            A key of ``params``. The value given there is ignored.
        guess : number or array
            It broadcasts with the other parameters. A real guess in a real recurrence finds only real roots.

        Raises
        ------
        ConvergenceError
            If no root is found in 60 steps.
        PrecisionError
            With ``digits``, if the tail cannot be bounded or the root cannot be isolated.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.Recurrence(1, "2(j+1)/x", 1, params={"x": 1}).root("x", [2, 5, 9])  # The zeros of J_0.
        array([2.40482556, 5.52007811, 8.65372791])
        """
        name = getattr(name, "name", name) if is_sympy(name) else name
        others = dict((self._recipe.arguments or {}).get("params") or {})
        if not isinstance(name, str) or name not in others:
            raise (ValueError if isinstance(name, str) else TypeError)(
                f"name must be a key of params, not {shown(name)}"
            )
        del others[name]
        fraction = Fraction(self._R, self._Q, self._P)
        task = Root(fraction, name, parameter(guess, "guess").formula, Parameters(others).shape)
        return compute(task, Mode(digits, exact, error, workers))

    def evolve(
        self,
        t: Any,
        start: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """The solution of ``dC_j/dt = R_j C_{j+1} - Q_j C_j + P_j C_{j-1}``, that is ``exp(-t T) start``.

        Parameters
        ----------
        t : number or array
            Of either sign, or complex. The result has the shape ``t.shape + (N + 1,)``.
        start : sequence
            ``C_0 .. C_N`` at ``t = 0``. Its length fixes ``N``.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.Recurrence(1, 0, -1).evolve([0, "pi/3"], [1, 0]).round(6)  # A rotation.
        array([[ 1.      ,  0.      ],
               [ 0.5     , -0.866025]])
        """
        return compute(Evolution(self._R, self._Q, self._P, t, start, self._shape), Mode(digits, exact, error, workers))

    def charpoly(
        self, N: int, *, digits: int | None = None, exact: bool = False, error: bool = False, workers: int | None = None
    ) -> Any:
        """The coefficients of ``det(lam - T)``, from degree 0 up, for ``T = tridiag(-P, Q, -R)`` in rows 0 to ``N``.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.Recurrence(1, 2, 1).charpoly(2)
        array([-4., 10., -6.,  1.])
        """
        return compute(
            Charpoly(self._Q, self._products, integer(N, "N"), self._shape), Mode(digits, exact, error, workers)
        )

    def eigenvalues(
        self,
        N: int | None = None,
        index: Any = None,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """Eigenvalues of ``T = tridiag(-P, Q, -R)`` in rows 0 to ``N``, ascending.

        They are the ``lam`` for which ``C_{N+1} = 0`` once ``Q_j`` is replaced by ``Q_j - lam``.
        If a ``Q_j`` is complex, or a product ``R_j P_{j+1}`` is complex or negative, the result is complex, and
        ordered by real part, then imaginary.

        Parameters
        ----------
        N : int, optional
            The last row. Without it the matrix is infinite: its spectrum must be real, discrete and bounded below,
            and ``index`` must be given, and not negative.
        index : int, range, slice or list, optional
            Which eigenvalues, counted from 0; a negative index counts from the end. An int gives a scalar.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.Recurrence("j+1", 0, "1/2").eigenvalues(2).round(6) + 0  # The zeros of the Hermite polynomial H_3.
        array([-1.224745,  0.      ,  1.224745])
        >>> tt.Recurrence("1/4", "j", "j").eigenvalues(index=range(3))  # A displaced oscillator.
        array([-0.25,  0.75,  1.75])
        """
        if N is None:
            infinite = InfiniteSpectrum(self._Q, self._R, self._P.at(1), index, self._shape)
            return compute(infinite, Mode(digits, exact, error, workers))
        return compute(
            Spectrum(self._Q, self._R, self._P.at(1), integer(N, "N") + 1, index, self._shape),
            Mode(digits, exact, error, workers),
        )

    def eigenvectors(
        self,
        N: int | None = None,
        index: Any = None,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> tuple[Any, Any]:
        """``(values, vectors)``: the `eigenvalues`, and the right eigenvectors of ``T`` as columns.

        Each vector has norm 1, and its first non-zero component is positive. An int ``index`` gives a scalar and one
        vector. With ``error=True``: ``((values, vectors), (their errors))``.

        Without ``N`` the norm is that of the whole infinite vector, and the rows end where the rest of every vector is
        negligible in doubles, in floats and balls alike.

        Warns
        -----
        RuntimeWarning
            If an eigenvalue has fewer independent vectors than its multiplicity. They are then repeated.

        Examples
        --------
        >>> import triterm as tt
        >>> values, vectors = tt.Recurrence(1, 2, 1).eigenvectors(2)
        >>> vectors.round(4)
        array([[ 0.5   ,  0.7071,  0.5   ],
               [ 0.7071,  0.    , -0.7071],
               [ 0.5   , -0.7071,  0.5   ]])
        """
        if N is None:
            infinite = InfiniteSpectrum(self._Q, self._R, self._P.at(1), index, self._shape)
            return infinite_pairs(infinite, Mode(digits, exact, error, workers))
        spectrum = Spectrum(self._Q, self._R, self._P.at(1), integer(N, "N") + 1, index, self._shape)
        return MatrixVectors(spectrum).pairs(Mode(digits, exact, error, workers))
