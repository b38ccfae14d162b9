"""Figures, with matplotlib (the extra ``plot``). Each draws on ``ax``, or on a new figure, and returns the Axes."""

from triterm.plot.chains import distribution, distribution_map, first_passage, spectrum, stationary
from triterm.plot.heun import heun_curve, heun_phase

__all__ = ["distribution", "distribution_map", "first_passage", "heun_curve", "heun_phase", "spectrum", "stationary"]
