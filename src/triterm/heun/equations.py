"""The general and the confluent Heun equation as objects."""

from typing import Any, ClassVar, Self

from triterm.arithmetic.constants import best_value, has_zero
from triterm.arithmetic.errors import shown
from triterm.arithmetic.formula import INDEX, Formula, broadcast
from triterm.arithmetic.immutable import Immutable, Recipe
from triterm.arithmetic.inputs import parameter
from triterm.arithmetic.modes import flag
from triterm.recurrence.recurrence import Recurrence


class _Equation(Immutable):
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

    def _frobenius(self, j: Formula) -> tuple[Formula, Formula, Formula]:
        raise NotImplementedError

    def recurrence(self, at: Any = 0, second: bool = False) -> Recurrence:
        """The `Recurrence` of the coefficients of the solution ``sum(C_j z^j)`` that is regular at 0.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.ConfluentHeun(1, 2, 3, 4, 5).recurrence().terms(3, exact=True).tolist()
        [1, -1/3, 5/24]
        """
        if at != 0 or flag(second, "second"):
            raise ValueError(f"only the first solution at 0 is available, not at={shown(at)}, second={second}")
        formulas = tuple(formula.named(name) for formula, name in zip(self._frobenius(INDEX), "RQP", strict=True))
        return Recurrence._derived(formulas, self._shape, Recipe("recurrence", {}, self))


class GeneralHeun(_Equation):
    """``y'' + (gamma/z + delta/(z-1) + epsilon/(z-a)) y' + (alpha beta z - q) y / (z (z-1) (z-a)) = 0``.

    ``epsilon = alpha + beta + 1 - gamma - delta``. The parameters are numbers or arrays, and can be read back by name.

    Examples
    --------
    >>> import triterm as tt
    >>> tt.GeneralHeun(9, 3, 1, 1, 1, 1).recurrence().terms(4, exact=True).tolist()
    [1, 1/3, 5/27, 31/243]
    """

    _NAMES = ("a", "q", "alpha", "beta", "gamma", "delta")

    def __init__(self, a: Any, q: Any, alpha: Any, beta: Any, gamma: Any, delta: Any) -> None:
        super().__init__(a, q, alpha, beta, gamma, delta)
        if has_zero(self._formulas[0]):
            raise ValueError("a must not be 0: that would make the origin a singular point of another kind")

    def _frobenius(self, j: Formula) -> tuple[Formula, Formula, Formula]:
        a, q, alpha, beta, gamma, delta = self._formulas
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

    _NAMES = ("q", "alpha", "gamma", "delta", "epsilon")

    def __init__(self, q: Any, alpha: Any, gamma: Any, delta: Any, epsilon: Any) -> None:
        super().__init__(q, alpha, gamma, delta, epsilon)

    def _frobenius(self, j: Formula) -> tuple[Formula, Formula, Formula]:
        q, alpha, gamma, delta, epsilon = self._formulas
        return (j + 1) * (j + gamma), j * (j - 1 + gamma + delta - epsilon) - q, (1 - j) * epsilon - alpha
