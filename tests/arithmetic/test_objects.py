"""Objects are immutable and picklable, results too, and their repr rebuilds them."""

import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pytest
from support import contains, gaussian, radii

import triterm as tt

NAMES = {**vars(tt), "tt": tt, "Fraction": Fraction, "Decimal": Decimal, "array": np.array, "fmpq": flint.fmpq}


def values(thing):
    """Enough digits to tell apart objects that differ in the last bit of a double."""
    if isinstance(thing, tt.BirthDeath):
        balls = thing.eigenvalues(digits=30)
    else:
        balls = (thing if isinstance(thing, tt.Recurrence) else thing.recurrence()).terms(4, digits=30)
    return balls.shape, [ball.str(25, radius=False) for ball in balls.flat]


@pytest.fixture(
    params=[
        lambda: tt.Recurrence("j+1", "(2j+1)x", 0.1, params={"x": Fraction(1, 3)}),
        lambda: tt.Recurrence([1, "1/3", Decimal("0.1")], np.array([0.1, 0.2, 1 / 3]), 1 + 0.1j),
        lambda: tt.Recurrence(1, np.linspace(1, 2, 2000), flint.fmpq(1, 3)),
        lambda: tt.Recurrence(1, "x", "y", params={"x": np.array([[0.1], [1 / 3]]), "y": ["1/7", "1+2i"]}),
        lambda: tt.BirthDeath("a(N-n)", "n", 3, params={"a": "0.1"}),
        lambda: tt.BirthDeath([0.1, "1/3", 0], [0, 1, 2]),
        lambda: tt.BirthDeath([0.1, "1/3", 0, 1, 0], [0, 1, 2, 3, 4]).recurrence,
        lambda: tt.BinaryChoice(4, 0.3, "0.7", Fraction(11, 10), 1, scaled=True),
        lambda: tt.VacillatingVoter(5, "0.3"),
        lambda: tt.VacillatingVoter(5, "0.3").recurrence,
        lambda: tt.GeneralHeun(4, "9/4", 1.5, "1+2i", 0.1, 2),
        lambda: tt.ConfluentHeun("1/3", 1, 0.1, 2, 3),
        lambda: tt.BinaryChoice(4, 0.3, "0.7", 2, 1).heun("1/3"),
    ]
)
def thing(request):
    return request.param()


@pytest.mark.parametrize(
    "rebuild",
    [lambda x: pickle.loads(pickle.dumps(x)), copy.deepcopy, lambda x: eval(repr(x), NAMES)],
    ids=["pickle", "deepcopy", "repr"],
)
def test_an_object_can_be_rebuilt(thing, rebuild):
    expected = values(thing)
    twin = rebuild(thing)
    assert type(twin) is type(thing)
    assert values(twin) == expected


def test_attributes_cannot_change(thing):
    for name in [*(name for name in dir(thing) if not name.startswith("_")), "new"]:
        with pytest.raises(AttributeError):
            setattr(thing, name, 1)
        with pytest.raises(AttributeError):
            delattr(thing, name)


def test_an_object_keeps_its_own_copy_of_its_input():
    R, Q, params = [1, 1, 1], np.ones(3), {"x": np.ones(2)}
    rec = tt.Recurrence(R, Q, "x", params=params)
    R[0], Q[0], params["x"][0] = 5, 7, 9
    params.clear()
    assert rec.terms(4).tolist() == [[1, 1, 0, -1]] * 2


def test_changing_a_result_does_not_change_the_object():
    chain = tt.BirthDeath(np.array([1.0, 0.0]), np.array([0.0, 2.0]))
    chain.rates()[0][0] = 9
    chain.eigenvalues()[1] = 9
    assert chain.eigenvalues().tolist() == pytest.approx([0, 3])


@pytest.mark.parametrize("Q", ["1/3", "1/3 + i", "1e-5000"])
def test_balls_survive_pickling(Q):
    balls = tt.Recurrence(1, Q, 0).terms(4, digits=100)
    for ball, twin in zip(balls, pickle.loads(pickle.dumps(balls)), strict=True):
        assert type(twin) is type(ball)
        assert gaussian(twin) == gaussian(ball)
        assert radii(twin) == radii(ball)


def test_exact_results_survive_pickling():
    rec = tt.Recurrence(3, 1, 1)
    assert list(pickle.loads(pickle.dumps(rec.terms(3, exact=True)))) == [1, flint.fmpq(1, 3), flint.fmpq(-2, 9)]
    polynomial = rec.phi(2, 2, flint.fmpq_poly([0, 1]), exact=True)
    assert pickle.loads(pickle.dumps(polynomial)) == flint.fmpq_poly([-2, 2, 1])


def test_errors_survive_pickling():
    with pytest.raises(tt.SingularRecurrenceError) as singular:
        tt.Recurrence("j-2", 1, 1).terms(9)
    twin = pickle.loads(pickle.dumps(singular.value))
    assert (twin.index, str(twin)) == (2, str(singular.value))
    with pytest.raises(tt.PrecisionError) as unproved:
        tt.Recurrence(1, "exp(log(3)) - 3", 0).term(1, digits=5)
    assert contains(pickle.loads(pickle.dumps(unproved.value)).enclosure, 0)
