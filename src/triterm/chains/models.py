"""The paper's two models of social choice: two pairs of rates for one chain."""

from typing import Any

from triterm.arithmetic.constants import check_range, has_zero
from triterm.arithmetic.formula import INDEX, lift
from triterm.arithmetic.immutable import Recipe
from triterm.arithmetic.inputs import parameter
from triterm.arithmetic.limits import integer
from triterm.arithmetic.modes import flag
from triterm.chains.birth_death import BirthDeath
from triterm.heun.equations import GeneralHeun


class BinaryChoice(BirthDeath):
    """``N`` agents who switch between two choices at random (``eps``) and by recruitment (``mu``).

    ``up = (N - n)(eps1 + mu1 n)`` and ``down = n (eps2 + mu2 (N - n))``.

    Parameters
    ----------
    N : int
    eps1, eps2, mu1, mu2 : number or array
        Not negative. Arrays broadcast.
    scaled : bool
        Divide ``mu1`` and ``mu2`` by ``N - 1``. The paper's Heun parameters belong to this scaling.

    Examples
    --------
    >>> import triterm as tt
    >>> tt.BinaryChoice(4, "0.3", "0.7", "1.1", "0.5").eigenvalues().round(6)
    array([ 0.      ,  0.845979,  3.607771,  7.875897, 13.670353])
    """

    def __init__(self, N: int, eps1: Any, eps2: Any, mu1: Any, mu2: Any, scaled: bool = False) -> None:
        scaled = flag(scaled, "scaled")
        N = integer(N, "N", 2 if scaled else 1)
        given = {"eps1": eps1, "eps2": eps2, "mu1": mu1, "mu2": mu2}
        arguments = {name: parameter(value, name) for name, value in given.items()}
        self._parameters = tuple(argument.formula for argument in arguments.values())
        for formula in self._parameters:
            check_range(formula)
        eps1, eps2, mu1, mu2 = self._parameters
        self._recruitment = mu1, mu2 = (mu1 / (N - 1), mu2 / (N - 1)) if scaled else (mu1, mu2)
        n, others = INDEX, N - INDEX
        self._set_rates((others * (eps1 + mu1 * n)).named("up"), (n * (eps2 + mu2 * others)).named("down"), N)
        self._recipe = Recipe(type(self), {"N": N, **{k: a.given for k, a in arguments.items()}, "scaled": scaled})

    def heun(self, lam: Any) -> GeneralHeun:
        """The equation that the generating function ``f_lam(z)`` of the mode with eigenvalue ``lam`` solves.

        ``a = mu2/mu1``, ``q = (lam - N eps1)/mu1``, ``alpha = -N``, ``beta = eps1/mu1``,
        ``gamma = -(N - 1) - eps2/mu2`` and ``delta = 0``. It does not exist where ``mu1`` or ``mu2`` is 0.

        Examples
        --------
        >>> import triterm as tt
        >>> tt.BinaryChoice(3, 1, 1, 2, 3).heun(0).recurrence().terms(5, exact=True).tolist()
        [1, 3/7, 9/28, 15/28, 0]
        """
        N = self.N
        eps1, eps2, mu1, mu2 = self._parameters
        for name, mu in (("mu1", mu1), ("mu2", mu2)):
            if has_zero(mu):
                raise ValueError(f"{name} is 0, so the model has no Heun form; its eigenvalues and the rest still work")
        mu1, mu2 = self._recruitment
        eigenvalue = parameter(lam, "lam")
        formulas = (mu2 / mu1, (eigenvalue.formula - N * eps1) / mu1, lift(-N), eps1 / mu1, 1 - N - eps2 / mu2, lift(0))
        return GeneralHeun._derived(formulas, Recipe("heun", {"lam": eigenvalue.given}, self))


class VacillatingVoter(BirthDeath):
    """``N`` voters who change their minds at random with probability ``p``, and else after asking two others.

    With ``w = (1 - p) n (N - n)/(N - 1)``, ``up = p (N - n) + w (1 + (N - n)/(N - 1))`` and
    ``down = p n + w (1 + n/(N - 1))``.

    Parameters
    ----------
    N : int
        At least 2.
    p : number or array
        From 0 to 1.

    Examples
    --------
    >>> import triterm as tt
    >>> tt.VacillatingVoter(5, "0.3").eigenvalues(range(3)).round(6)
    array([0.      , 0.714836, 1.686005])
    """

    def __init__(self, N: int, p: Any) -> None:
        N = integer(N, "N", 2)
        argument = parameter(p, "p")
        p, n, others = argument.formula, INDEX, N - INDEX
        check_range(p, 1)
        asking = (1 - p) / (N - 1) ** 2
        up, down = others * (p + asking * n * (2 * N - 1 - n)), n * (p + asking * others * (N - 1 + n))
        self._set_rates(up.named("up"), down.named("down"), N)
        self._recipe = Recipe(type(self), {"N": N, "p": argument.given})
