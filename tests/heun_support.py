"""What the tests of the Heun functions share."""

import numpy as np
from support import assert_float_agrees

import triterm as tt

PARAMETERS = {
    "g": (2.25 + 1.125j, 0.75 - 0.5j, 0.625 + 0.25j, 1.25 - 0.25j, 1.375 + 0.125j, 0.75 - 0.5j),
    **dict.fromkeys("cdbt", (0.75 - 0.5j, 0.625 + 0.25j, 1.375 + 0.125j, 0.75 - 0.5j, 0.375 + 0.25j)),
}
REACH = {"g": 20, "c": 10, "d": 10, "b": 5, "t": 3}
CLOSED = (4, 2.25, 1.5, 1.5, 0.5, 2)  # The parameters of closed_form.


def closed_form(z):
    return 2 / (np.sqrt(4 - z) * (1 - z))


def pair(letter):
    return getattr(tt, f"heun_{letter}"), getattr(tt, f"heun_{letter}_prime")


def square(half, count, seed=0):
    return np.random.default_rng(seed).uniform(-half, half, 2 * count).view(complex)


def scales(letter, parameters, z, y, slope):
    """The scales on which y and y' are promised."""
    singular = {"g": [1, parameters[0]], "c": [1], "d": [0]}.get(letter, [])
    r = min([1, *(abs(z - point) for point in singular)])
    scale = abs(complex(y)) + r * abs(complex(slope))
    return scale, scale / r


def assert_floats_agree(letter, parameters, z, truths=None):
    """y and y' keep the promise at z, with honest estimates, both alone and among other points."""
    truths = truths or [function(*parameters, z, digits=20) for function in pair(letter)]
    crowd = np.append(z, z * np.geomspace(0.5 if letter == "d" else 0.05, 0.99, 69))
    for function, truth, scale in zip(pair(letter), truths, scales(letter, parameters, z, *truths), strict=True):
        assert_float_agrees(*function(*parameters, z, error=True), truth, scale)
        values, errors = function(*parameters, crowd, error=True)
        assert_float_agrees(values[0], errors[0], truth, scale)
