"""Maple's HeunD, whose singular points at -1 and 1 the variable t = (1 + z)/(1 - z) takes to 0 and infinity."""

from typing import Any

import numpy as np

from triterm.arithmetic.errors import NoValueError
from triterm.arithmetic.fields import BallField, ExactField
from triterm.arithmetic.formula import Formula
from triterm.arithmetic.inputs import pointwise
from triterm.arithmetic.modes import Estimate, Mode
from triterm.arithmetic.numbers import is_zero
from triterm.heun.doubles import HeunFunction, holds_doubles, operand_of


class MapleD(HeunFunction):
    def __init__(self, kind: str, arguments: tuple[Formula, ...], derivative: bool, z_as_given: Any) -> None:
        *parameters, z = arguments
        if holds_doubles(z):  # Neither point has a value, but only -1 has a t.
            array = z.args[0].data.array
            z = pointwise(np.where(array == 1, -1, array), "z").formula
        super().__init__(kind, (*parameters, (1 + z) / (1 - z)), derivative, z_as_given)
        self.z, self.slope = z, 2 / ((1 - z) * (1 - z))

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        try:
            estimate = super().floats(mode, scaled)
        except ZeroDivisionError:
            return self.blank()
        if self.derivative:
            slope = np.broadcast_to(operand_of(self.slope).hi, self.shape).reshape(-1, 1)
            with np.errstate(all="ignore"):
                estimate.value *= slope
                if estimate.error is not None:
                    estimate.error = estimate.error * abs(slope) + 2.0**-51 * abs(estimate.value)
            estimate.doubtful |= np.isinf(estimate.value[:, 0])
        return estimate

    def _chain_rule(self, field: ExactField) -> Any:
        if is_zero(field.value(1 - self.z)):
            raise NoValueError("z is an irregular singular point, at which the function has no limit")
        return field.value(self.slope) if self.derivative else 1

    def objects(self, field: ExactField) -> list[Any]:
        factor = self._chain_rule(field)
        return [field.simplify(factor * super().objects(field)[0])]

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        factor = self._chain_rule(field)
        return [factor * super().balls(field, wanted, bits, None)[0]]

    def tolerated(self, field: BallField, position: int, ball: Any) -> bool:
        return super().tolerated(field, position, ball / self._chain_rule(field))
