"""States, regions and towns by name."""

import pytest
import shapely

import heliogrid as hg
from heliogrid.regions.boundaries import layer
from heliogrid.regions.region import parse_region
from heliogrid.regions.towns import find_place, towns

KANO, MAROUA, MINNA, NIAMEY = (8.52, 12.0), (14.32, 10.59), (6.55, 9.61), (2.11, 13.51)


@pytest.mark.parametrize(
    ("text", "inside", "outside"),
    [
        ("kano", [KANO], [MINNA]),
        ("Kano State", [KANO], [MINNA]),
        ("État de Kano", [KANO], [MINNA]),
        ("far north", [MAROUA], [(13.4, 9.3)]),
        ("extreme-nord", [MAROUA], [(13.4, 9.3)]),
        ("RÉGION DE L’EXTRÊME-NORD", [MAROUA], [(13.4, 9.3)]),
        ("région du Nord", [(13.4, 9.3)], [MAROUA]),
        ("Northwest", [(10.15, 5.96)], [MAROUA]),
        ("fct", [(7.49, 9.06)], [MINNA]),
        ("niger", [NIAMEY], [MINNA]),
        ("nigeria/niger", [MINNA], [NIAMEY]),
        ("Niger State", [MINNA], [NIAMEY]),
        ("cameroun/adamawa", [(13.58, 7.32)], [(12.48, 9.21)]),
        ("cameroon, kano", [MAROUA, KANO], [MINNA]),
        ("kenya,kano", [(36.8, -1.3), KANO], [MINNA]),
    ],
)
def test_a_region_holds_its_own_towns(text, inside, outside):
    shape = parse_region(text).geometry
    assert shapely.contains_xy(shape, inside).all()
    assert not shapely.contains_xy(shape, outside).any()


def test_every_state_is_found_under_its_country():
    for state in layer("states"):
        assert parse_region(f"{state.properties['country']}/{state.name}").states == (state.name,)


def test_a_name_that_both_countries_have_points_to_the_other():
    with pytest.warns(hg.HeliogridWarning, match="Nigeria/Adamawa.*Cameroon/Adamaoua"):
        assert parse_region("adamawa").states == ("Adamawa",)


@pytest.mark.parametrize(
    ("find", "text", "guess"),
    [
        (parse_region, "kadunna", "Kaduna"),
        (parse_region, "cameron", "Cameroon"),
        (parse_region, "atlantis", None),
        (parse_region, "london", None),
        (parse_region, "cameroon/qqq", None),
        (find_place, "Bamendda", "Bamenda"),
        (find_place, "Xanadu Springs", None),
    ],
)
def test_only_a_close_name_is_suggested(find, text, guess):
    with pytest.raises(hg.HeliogridError, match="unknown") as error:
        find(text)
    assert f"mean '{guess}'" in str(error.value) if guess else "mean" not in str(error.value)


@pytest.mark.parametrize(
    ("text", "lat", "lon"),
    [
        ("ngaoundere", 7.32, 13.58),  # the first three as the Cameroon paper places them
        ("YAOUNDÉ", 3.87, 11.51),
        ("Bertoua, Cameroun", 4.58, 13.68),
        ("Victoria", 4.02, 9.21),
        ("port-harcourt", 4.78, 7.01),
        ("Daura, Katsina", 13.03, 8.32),
        ("nigeria/katsina/daura", 13.03, 8.32),
        ("Accra", 5.55, -0.22),
        ("-4.3,15.2", -4.3, 15.2),
        ("4.3° S, 1.5 W", -4.3, -1.5),
        ((12.1, 8.6), 12.1, 8.6),
    ],
)
def test_places(text, lat, lon):
    place = find_place(text)
    assert (place.lat, place.lon) == pytest.approx((lat, lon), abs=0.03)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Daura", "'Daura, Yobe'.* or 'Daura, Katsina'"),
        ("Maroua, Kano", "There is 'Maroua, Extrême-Nord'"),
        ("Borno", "That is a state"),
        ("10,59,14,32", "decimal points"),
        ("95,10", "not a place"),
        ("", "not a place"),
    ],
)
def test_what_is_not_one_place_is_refused(text, words):
    with pytest.raises(hg.HeliogridError, match=words):
        find_place(text)


def test_a_far_larger_namesake_is_taken_and_the_other_named():
    with pytest.warns(hg.HeliogridWarning, match="Azare, Borno"):
        assert find_place("Azare").state == "Bauchi"


def test_each_large_town_is_found_and_lies_in_its_state():
    states = {state.name: state.geometry for state in layer("states")}
    large = [town for town in towns() if town.state and town.population > 15_000]
    assert len(large) > 350
    near = [shapely.dwithin(states[t.state], shapely.Point(t.lon, t.lat), 0.2) for t in large]
    assert sum(near) > 0.99 * len(large)
    for town in large[::12]:
        assert find_place(f"{town.name}, {town.state}").lat == town.lat
