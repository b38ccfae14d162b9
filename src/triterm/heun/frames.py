"""Each local solution as t^rho w(t), where t is 0 at the point, and w solves a Heun equation too (DLMF 31.3)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from triterm.arithmetic.errors import shown
from triterm.arithmetic.formula import ZERO, Formula
from triterm.arithmetic.numbers import read_number

Point = int | str
POINTS: dict[str, tuple[Point, ...]] = {"g": (0, 1, "a", "inf"), "c": (0, 1)}


def read_point(kind: str, value: Any, name: str) -> Point:
    """The one of POINTS that a user means."""
    if isinstance(value, str):
        meant = {"0": 0, "1": 1}.get(value, value)
    else:
        meant = "inf" if isinstance(value, float | np.floating) and value == math.inf else read_number(value)
    for point in POINTS[kind]:
        if type(meant) is type(point) and meant == point:
            return point
    listed = ", ".join(map(repr, POINTS[kind]))
    raise ValueError(f"{name} must name a regular singular point, one of {listed}, not {shown(value)}")


@dataclass(frozen=True)
class Frame:
    """The solution t^exponent w(t), where w solves the equation of this kind with these parameters.

    w is the Heun function, unless its gamma is 0, -1, ..., or is 1 for a second solution: then w has a logarithm.
    """

    kind: str
    at: Point
    second: bool
    exponent: Formula
    parameters: tuple[Formula, ...]


def frame(kind: str, parameters: tuple[Formula, ...], at: Point, second: bool) -> Frame:
    exponent, moved = (_general if kind == "g" else _confluent)(at, second, *parameters)
    return Frame(kind, at, second, exponent, moved)


def variable(at: Point, a: Any, z: Any) -> tuple[Any, Any]:
    """t and dt/dz, for formulas or for numbers that divide."""
    if at == "a":
        return 1 - z / a, -1 / a
    if at == "inf":
        return 1 / z, -1 / (z * z)
    return (z, 1) if at == 0 else (1 - z, -1)


def _general(at: Point, second: bool, *parameters: Formula) -> tuple[Formula, tuple[Formula, ...]]:
    a, q, alpha, beta, gamma, delta = parameters
    epsilon = alpha + beta + 1 - gamma - delta
    if at == "inf":
        rho, other = (beta, alpha) if second else (alpha, beta)
        q = (q - rho * (other - delta)) / a + rho * (rho + 1 - gamma - delta)
        return rho, (1 / a, q, rho, rho + 1 - gamma, rho + 1 - other, delta)
    if at == 1:
        a, q, gamma, delta = 1 - a, alpha * beta - q, delta, gamma
    elif at == "a":
        a, q, gamma, delta, epsilon = 1 - 1 / a, alpha * beta - q / a, epsilon, gamma, delta
    if not second:
        return ZERO, (a, q, alpha, beta, gamma, delta)
    rho = 1 - gamma
    return rho, (a, q + rho * (a * delta + epsilon), alpha + rho, beta + rho, 2 - gamma, delta)


def _confluent(at: Point, second: bool, *parameters: Formula) -> tuple[Formula, tuple[Formula, ...]]:
    q, alpha, gamma, delta, epsilon = parameters
    if at == 1:
        q, alpha, gamma, delta, epsilon = q - alpha, -alpha, delta, gamma, -epsilon
    if not second:
        return ZERO, (q, alpha, gamma, delta, epsilon)
    rho = 1 - gamma
    return rho, (q + rho * (epsilon - delta), alpha + rho * epsilon, 2 - gamma, delta, epsilon)
