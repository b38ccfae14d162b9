"""Three-term recurrences and what they describe: fast in doubles, proved in balls."""

from triterm import maple, plot, special, ufuncs
from triterm.arithmetic.errors import AccuracyWarning, ConvergenceError, PrecisionError, SingularRecurrenceError
from triterm.arithmetic.gaussian import Gaussian
from triterm.chains.birth_death import BirthDeath
from triterm.chains.models import BinaryChoice, VacillatingVoter
from triterm.config import __version__, get_include, show_config
from triterm.heun.equations import ConfluentHeun, GeneralHeun
from triterm.heun.functions import (
    heun_b,
    heun_b_prime,
    heun_c,
    heun_c_prime,
    heun_d,
    heun_d_prime,
    heun_g,
    heun_g_prime,
    heun_t,
    heun_t_prime,
)
from triterm.heun.polynomials import heun_c_polynomials, heun_g_polynomials
from triterm.recurrence.recurrence import Recurrence
from triterm.tridiagonal.spectrum import eigvals_tridiagonal

__all__ = [
    "AccuracyWarning",
    "BinaryChoice",
    "BirthDeath",
    "ConfluentHeun",
    "ConvergenceError",
    "Gaussian",
    "GeneralHeun",
    "PrecisionError",
    "Recurrence",
    "SingularRecurrenceError",
    "VacillatingVoter",
    "__version__",
    "eigvals_tridiagonal",
    "get_include",
    "heun_b",
    "heun_b_prime",
    "heun_c",
    "heun_c_polynomials",
    "heun_c_prime",
    "heun_d",
    "heun_d_prime",
    "heun_g",
    "heun_g_polynomials",
    "heun_g_prime",
    "heun_t",
    "heun_t_prime",
    "maple",
    "plot",
    "show_config",
    "special",
    "ufuncs",
]
