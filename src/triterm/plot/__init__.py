"""Figures, with matplotlib (the extra ``plot``). Each draws on ``ax``, or on a new figure, and returns the Axes."""

from triterm.plot.heun import heun_curve, heun_phase

__all__ = ["heun_curve", "heun_phase"]
