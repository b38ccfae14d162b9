"""Local solutions, connection matrices and initial-value problems in doubles. What they doubt is left to the balls."""

import contextlib
import math
from typing import Any

import numpy as np
from flint import fmpq

from triterm._native import core
from triterm.arithmetic.constants import best_value
from triterm.arithmetic.formula import COMPLEX, Formula, lift
from triterm.arithmetic.inputs import pointwise
from triterm.arithmetic.modes import PROMISE, Estimate, Mode
from triterm.arithmetic.sampling import Sampling
from triterm.arithmetic.threads import run_jobs
from triterm.arithmetic.wide import parts
from triterm.heun.connection import Connection
from triterm.heun.doubles import KIND_NUMBERS, Operand, in_doubles, judged, operand_of
from triterm.heun.frames import POINTS, Frame
from triterm.heun.frobenius import LocalValues
from triterm.heun.initial import InitialValues
from triterm.heun.kinds import KINDS


def _operands(frame: Frame, a: Formula) -> list[Operand]:
    """The parameters in t, the exponent and a. Only an exact gamma can be known to be an integer."""
    operands = [operand_of(formula) for formula in (*frame.parameters, frame.exponent, a)]
    k = KINDS[frame.kind].names.index("gamma")
    if operands[k].lo is not None and not operands[k].hi.shape and operands[k].hi.real % 1 == 0:
        with contextlib.suppress(ValueError):
            if isinstance(gamma := best_value(frame.parameters[k]), fmpq):
                operands[k] = operand_of(lift(gamma))
    return operands


def _which(frame: Frame) -> tuple[int, bool]:
    return POINTS["g"].index(frame.at), frame.second


class LocalDoubles(LocalValues):
    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        operands = _operands(self.frame, self.parameters[0])
        results = in_doubles(self, self.kind, operands, self.z, self.derivative, self.below, mode, _which(self.frame))
        return judged(self, *results)


class ConnectionDoubles(Connection):
    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        if self.source == self.target:
            return self.blank()
        z, with_error = self._meeting_points(), Mode(error=True, workers=mode.workers)
        value, error = np.empty((4, 2, self.lanes), complex), np.empty((4, 2, self.lanes))
        for k, frame in enumerate(self.frames):
            operands = _operands(frame, self.parameters[0])
            for slope in (0, 1):
                found, miss, outcome = in_doubles(
                    self, self.kind, operands, z, bool(slope), False, with_error, _which(frame)
                )
                value[k, slope], error[k, slope] = found.ravel(), np.where(outcome, math.inf, miss).ravel()
        size = abs(value)

        def wronskian(one: int, other: int) -> tuple[Any, Any]:
            """With its relative error, which is infinite if it is near the ends of the range."""
            result = value[one, 0] * value[other, 1] - value[one, 1] * value[other, 0]
            miss = (size[one] * (error[other] + 2.0**-52 * size[other])[::-1] + error[one] * size[other, ::-1]).sum(0)
            return result, np.where((abs(result) > 1e-150) & (abs(result) < 1e150), miss / abs(result), math.inf)

        with np.errstate(all="ignore"):
            determinant, doubt = wronskian(2, 3)
            tops = [wronskian(0, 3), wronskian(2, 0), wronskian(1, 3), wronskian(2, 1)]
            entries = np.stack([top / determinant for top, _ in tops], axis=1)
            relative = np.stack([own + doubt + 2.0**-52 for _, own in tops], axis=1)
            return Estimate(entries, relative * abs(entries), ~(relative <= PROMISE / 2))

    def _meeting_points(self) -> Formula:
        """The centre of the circle in the triangle (0, 1, a), or a point above a real a; NaN if that is too thin."""
        a = operand_of(self.parameters[0]).hi if self.kind == "g" else np.array(2.0)
        with np.errstate(all="ignore"):
            centre = (abs(a) + a) / (1 + abs(a) + abs(a - 1))
            is_roomy = abs(centre.imag) > 1e-9 * abs(centre)
        points = np.where(a.imag == 0, 0.5 + 0.5j, np.where(is_roomy, centre, math.nan))
        return pointwise(points, "z").formula


class InitialDoubles(InitialValues):
    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        operands = [operand_of(formula) for formula in (*self.parameters, self.y0, self.dy0)]
        planes = [[None if a is None else np.broadcast_to(a, self.shape) for a in (x.hi, x.lo)] for x in operands]
        shape = (self.lanes, 2, self.vertices)
        value = np.empty(shape, complex if self.is_complex else float)
        error, outcome, path = np.empty(shape), np.empty(shape, np.uint8), self._vertices()

        def solve(lane: int, monitor: core.Monitor) -> None:
            arguments = [[None if a is None else a.flat[lane : lane + 1] for a in pair] for pair in planes]
            core.heun_solve(
                KIND_NUMBERS[self.kind], [*arguments, path], value[lane], error[lane], outcome[lane], monitor
            )

        run_jobs(solve, range(self.lanes), mode.workers, 5e-6 * self.lanes * self.vertices, "parameters")
        flat = (self.lanes, self.count)
        return Estimate(value.reshape(flat), error.reshape(flat), outcome.reshape(flat) > 0)

    def _vertices(self) -> list[Any]:
        """hi and lo, which is None if the vertices are doubles."""
        hi, lo = np.zeros((2, self.vertices), complex)
        inexact = False
        for rows, sample in Sampling((), slice(0, 1), bool(self.path.traits & COMPLEX)).tiles(self.path, self.vertices):
            for part, name in zip(parts(sample), ("real", "imag"), strict=False):
                getattr(hi, name)[rows], getattr(lo, name)[rows] = part.hi[:, 0], part.lo[:, 0]
                inexact |= bool(part.planes[1:].any())
        return [hi, lo if inexact else None]
