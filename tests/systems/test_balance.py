"""The energy balance, against sums worked by hand and a plain loop over the hours."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heliogrid.systems import balance


def ledger(made, load, battery, round_trip, order=((0,),)):
    """`made` and `load` have a row for each kind of day."""
    made, load = np.array(made, float).T, np.array(load, float).T
    return balance.ledger(made, load, np.array(order), np.array(float(battery)), round_trip)


def hour_by_hour(made, load, battery, round_trip, charge):
    """The charge at the end, and each hour's unmet, spilled and lost energy."""
    account = []
    for supply, demand in zip(made, load, strict=True):
        sent = min(max(supply - demand, 0), (battery - charge) / round_trip)
        drawn = min(max(demand - supply, 0), charge)
        charge += sent * round_trip - drawn
        short, spare = max(demand - supply, 0) - drawn, max(supply - demand, 0) - sent
        account.append((short, spare, sent * (1 - round_trip)))
    return charge, np.array(account)


@pytest.mark.parametrize(
    ("battery", "round_trip", "unmet", "spilled"),
    [
        (0, 1, 4, 7),  # only the noon's 1 kWh is served
        (3, 1, 1, 4),  # 3 of the surplus of 7 are kept for the 4 of night and morning
        (3, 0.5, 1, 1),  # filling it takes 6
        (9, 0.5, 0.5, 0),  # all 7 are sent, and 3.5 come back
        (9, 1, 0, 3),
    ],
)
def test_a_day_that_repeats_worked_by_hand(battery, round_trip, unmet, spilled):
    found = ledger([[0, 8, 0]], [[1, 1, 3]], battery, round_trip)
    assert (found.unmet.item(), found.spilled.item()) == pytest.approx((unmet, spilled))


def test_dull_days_cut_the_load_only_when_they_come_in_a_spell():
    made, load = [[10, 0], [0, 0]], [[0, 2], [0, 2]]
    assert not ledger(made, load, 5, 1, [[0, 1, 0, 1]]).unmet.any()
    # 5 kWh serve the bright day's night and one more, and half of the third.
    assert ledger(made, load, 5, 1, [[0, 0], [1, 1]]).unmet.tolist() == [[0, 0], [0, 1]]


def test_a_huge_battery_lends_no_energy():
    assert ledger([[1, 0]], [[0, 2]], 1e6, 1, [[0] * 5]).unmet.sum() == pytest.approx(5)


SYSTEMS = {
    "seed": st.integers(0, 10_000),
    "kwp": st.floats(0.1, 6),
    "battery": st.floats(0, 30),
    "round_trip": st.floats(0.5, 1),
}


def weather(seed):
    random = np.random.default_rng(seed)
    sun = random.random((5, 6)) * random.random((5, 1)) * [0, 1, 2, 2, 1, 0]
    return sun, random.random((5, 6)), random.integers(0, 5, (3, 7))


@settings(derandomize=True, max_examples=60, deadline=None)
@given(**SYSTEMS)
def test_it_is_the_plain_loop_and_conserves_energy(seed, kwp, battery, round_trip):
    sun, load, order = weather(seed)
    hours, charge, before = (kwp * sun[order].ravel(), load[order].ravel()), battery, np.inf
    while abs(charge - before) > 1e-12:
        before, (charge, account) = charge, hour_by_hour(*hours, battery, round_trip, charge)
    unmet, spilled, lost = account.reshape(*order.shape, 6, 3).sum(axis=2).transpose(2, 0, 1)
    found = ledger(kwp * sun, load, battery, round_trip, order)
    np.testing.assert_allclose([found.unmet, found.spilled], [unmet, spilled], atol=1e-9)
    served = found.load.sum() - found.unmet.sum()
    assert found.made.sum() == pytest.approx(served + found.spilled.sum() + lost.sum())
    days = balance.whole_days(kwp * sun.T, load.T, np.array(battery), round_trip)
    assert balance.unmet_energy(days, order) == pytest.approx(unmet.sum(), abs=1e-9)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(more=st.floats(0, 5), **SYSTEMS)
def test_more_array_or_battery_never_serves_less(seed, kwp, battery, round_trip, more):
    sun, load, order = weather(seed)

    def unmet(kwp, battery):
        return ledger(kwp * sun, load, battery, round_trip, order).unmet.sum()

    assert max(unmet(kwp + more, battery), unmet(kwp, battery + more)) <= unmet(kwp, battery) + 1e-9
