"""The general and the confluent Heun equation as objects."""

from typing import Any, ClassVar, Self

from triterm.arithmetic.constants import best_value, has_zero, takes_value
from triterm.arithmetic.errors import PrecisionError, shown
from triterm.arithmetic.formula import INDEX, Formula, broadcast
from triterm.arithmetic.immutable import Immutable, Recipe
from triterm.arithmetic.inputs import flattened, is_array, parameter, pointwise
from triterm.arithmetic.modes import Mode, compute, flag
from triterm.heun.doubles import below_the_axis
from triterm.heun.equation_doubles import ConnectionDoubles, InitialDoubles, LocalDoubles
from triterm.heun.frames import Point, frame, read_point
from triterm.recurrence.recurrence import Recurrence


class _Equation(Immutable):
    _KIND: ClassVar[str]
    _NAMES: ClassVar[tuple[str, ...]]

    def __init__(self, *values: Any) -> None:
        arguments = [parameter(value, name) for name, value in zip(self._NAMES, values, strict=True)]
        self._formulas = tuple(argument.formula for argument in arguments)
        self._shape = broadcast(*(formula.shape for formula in self._formulas))
        self._recipe = Recipe(
            type(self), {name: argument.given for name, argument in zip(self._NAMES, arguments, strict=True)}
        )

    @classmethod
    def _derived(cls, formulas: tuple[Formula, ...], recipe: Recipe) -> Self:
        self = cls.__new__(cls)
        self._formulas, self._recipe = formulas, recipe
        self._shape = broadcast(*(formula.shape for formula in formulas))
        return self

    def __getattr__(self, name: str) -> Any:
        if name not in self._NAMES:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return best_value(self._formulas[self._NAMES.index(name)])

    @staticmethod
    def _frobenius(j: Formula, *parameters: Formula) -> tuple[Formula, Formula, Formula]:
        raise NotImplementedError

    def _point(self, value: Any, name: str) -> Point:
        point = read_point(self._KIND, value, name)
        if self._KIND == "g" and point in (1, "a") and takes_value(self._formulas[0], 1):
            raise ValueError(
                f"{name}={point!r} needs a != 1: for a = 1 two singular points merge into one of another kind"
            )
        return point

    def recurrence(self, at: Any = 0, second: bool = False) -> Recurrence:
        """The `Recurrence` of the coefficients of the local solution ``t^rho sum(C_j t^j)``.

        ``at`` and ``second`` are as in `local`. If the other exponent is larger by an integer ``m``, then ``R`` is
        zero at the index ``m - 1``, and the terms from ``C_m`` on raise `SingularRecurrenceError`. If the exponents
        are equal, both recurrences are that of the first solution.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.ConfluentHeun(1, 2, 3, 4, 5).recurrence().terms(3, exact=True).tolist()
        [1, -1/3, 5/24]
        """
        at, second = self._point(at, "at"), flag(second, "second")
        coefficients = self._frobenius(INDEX, *frame(self._KIND, self._formulas, at, second).parameters)
        formulas = tuple(formula.named(name) for formula, name in zip(coefficients, "RQP", strict=True))
        given = {name: value for name, value in (("at", at), ("second", second)) if value}
        return Recurrence._derived(formulas, self._shape, Recipe("recurrence", given, self))

    def local(
        self,
        z: Any,
        at: Any = 0,
        second: bool = False,
        derivative: bool = False,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """The local solution ``t^rho (1 + C_1 t + ...)`` at a regular singular point, continued to any z.

        Powers and logarithms of ``t`` are principal, and the series is continued along the straight line in ``t``.
        Where the exponents differ by an integer ``m > 0``, the solution with the smaller one is
        ``t^rho sum(d_k t^k) + c log(t) y_other``, with ``d_0 = 1`` and ``d_m = 0``. Where they are equal, the second
        is ``log(t) y_first + t^rho sum(d_k t^k)``, with ``d_0 = 0``.

        Parameters
        ----------
        z : number or array
            It broadcasts with the parameters.
        at : 0, 1, "a" or "inf"
            The point, where ``t`` is ``z``, ``1 - z``, ``1 - z/a`` or ``1/z``. The confluent equation has 0 and 1.
        second : bool
            Take the exponent ``1 - gamma``, ``1 - delta``, ``1 - epsilon`` or ``beta``, in place of 0, 0, 0 or
            ``alpha``.
        derivative : bool
            Give the derivative with respect to z.

        Examples
        --------
        >>> import triterm as tt
        >>> equation = tt.GeneralHeun(2, 0, 0, 0, 1, 0)  # z y'' + y' = 0
        >>> print(f"{equation.local(3, second=True):.12f}")  # log(3)
        1.098612288668
        """
        mode = Mode(digits, exact, error, workers)
        at, second, derivative = self._point(at, "at"), flag(second, "second"), flag(derivative, "derivative")
        argument = (pointwise if mode.floats else parameter)(z, "z")
        below = below_the_axis(argument.given)
        return compute(LocalDoubles(self._KIND, self._formulas, argument.formula, at, second, derivative, below), mode)

    def connection(
        self,
        source: Any,
        target: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """The complex 2 x 2 matrix ``M`` in ``(first, second) at source = M @ (first, second) at target``.

        The solutions are those of `local`, and the identity holds inside the triangle ``(0, 1, a)``. For a real ``a``,
        and for the confluent equation, it holds in the upper half-plane. As all pairs of points share this region,
        ``connection(p, r) = connection(p, q) @ connection(q, r)``.

        Parameters
        ----------
        source, target : 0, 1, "a" or "inf"
            Regular singular points.

        Examples
        --------
        >>> import triterm as tt
        >>> gauss = tt.GeneralHeun(2, "1/2", "1/2", "1/2", "3/2", "1/2")  # Solved by arcsin(sqrt(z))/sqrt(z).
        >>> print(f"{gauss.connection(0, 1)[0, 0].real:.12f}")  # pi/2
        1.570796326795
        """
        task = ConnectionDoubles(
            self._KIND, self._formulas, self._point(source, "source"), self._point(target, "target")
        )
        return compute(task, Mode(digits, exact, error, workers))

    def solve(
        self,
        path: Any,
        y0: Any,
        dy0: Any,
        *,
        digits: int | None = None,
        exact: bool = False,
        error: bool = False,
        workers: int | None = None,
    ) -> Any:
        """``(y, dy)`` at every vertex of a polygon, for the solution with these values at ``path[0]``.

        Parameters
        ----------
        path : sequence of numbers
            The vertices, joined by straight sides. It may wind round the singular points, and cross itself.
        y0, dy0 : number or array
            They broadcast with the parameters.

        Returns
        -------
        y, dy : array
            Each has the shape of the parameters, then ``len(path)``. With ``error=True`` the result is
            ``((y, dy), (error of y, error of dy))``.

        Raises
        ------
        ValueError
            If a vertex or a side meets a singular point.

        Examples
        --------
        >>> import triterm as tt
        >>> equation = tt.GeneralHeun(2, 0, 0, 0, 1, 0)  # Solved by log(z).
        >>> y, dy = equation.solve([0.5, 0.5j, -0.5, -0.5j, 0.5], 0, 2)
        >>> print(f"{y[-1].imag:.12f}")
        6.283185307180
        """
        mode = Mode(digits, exact, error, workers)
        if not is_array(path):
            raise TypeError(f"path must be a sequence of vertices, not {shown(path)}")
        vertices, shape = flattened(path, "path")
        if len(shape) != 1 or not shape[0]:
            raise ValueError(f"path must be one-dimensional and not empty, but it has the shape {shape}")
        start = parameter(y0, "y0").formula, parameter(dy0, "dy0").formula
        try:
            result = compute(InitialDoubles(self._KIND, self._formulas, vertices, shape[0], *start), mode)
        except PrecisionError as problem:
            problem.enclosure = None if problem.enclosure is None else _split(problem.enclosure)
            raise
        return tuple(map(_split, result)) if mode.error else _split(result)


def _split(values: Any) -> tuple[Any, Any]:
    return values[..., 0, :], values[..., 1, :]


class GeneralHeun(_Equation):
    """``y'' + (gamma/z + delta/(z-1) + epsilon/(z-a)) y' + (alpha beta z - q) y / (z (z-1) (z-a)) = 0``.

    ``epsilon = alpha + beta + 1 - gamma - delta``. The parameters are numbers or arrays, and can be read back by name.

    Examples
    --------
    >>> import triterm as tt
    >>> tt.GeneralHeun(9, 3, 1, 1, 1, 1).recurrence().terms(4, exact=True).tolist()
    [1, 1/3, 5/27, 31/243]
    """

    _KIND = "g"
    _NAMES = ("a", "q", "alpha", "beta", "gamma", "delta")

    def __init__(self, a: Any, q: Any, alpha: Any, beta: Any, gamma: Any, delta: Any) -> None:
        super().__init__(a, q, alpha, beta, gamma, delta)
        if has_zero(self._formulas[0]):
            raise ValueError("a must not be 0: that would make the origin a singular point of another kind")

    @staticmethod
    def _frobenius(j: Formula, *parameters: Formula) -> tuple[Formula, Formula, Formula]:
        a, q, alpha, beta, gamma, delta = parameters
        epsilon = alpha + beta + 1 - gamma - delta
        R = a * (j + 1) * (j + gamma)
        Q = j * ((j - 1 + gamma) * (1 + a) + a * delta + epsilon) + q
        return R, Q, (j - 1 + alpha) * (j - 1 + beta)


class ConfluentHeun(_Equation):
    """``y'' + (gamma/z + delta/(z-1) + epsilon) y' + (alpha z - q) y / (z (z-1)) = 0``.

    The parameters are numbers or arrays, and can be read back by name.

    Examples
    --------
    >>> import triterm as tt
    >>> tt.ConfluentHeun(1, 2, 3, 4, 5).recurrence().term(1, exact=True)  # y'(0) = -q/gamma
    -1/3
    """

    _KIND = "c"
    _NAMES = ("q", "alpha", "gamma", "delta", "epsilon")

    def __init__(self, q: Any, alpha: Any, gamma: Any, delta: Any, epsilon: Any) -> None:
        super().__init__(q, alpha, gamma, delta, epsilon)

    @staticmethod
    def _frobenius(j: Formula, *parameters: Formula) -> tuple[Formula, Formula, Formula]:
        q, alpha, gamma, delta, epsilon = parameters
        return (j + 1) * (j + gamma), j * (j - 1 + gamma + delta - epsilon) - q, (1 - j) * epsilon - alpha
