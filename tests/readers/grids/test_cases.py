import pytest


def test_the_shared_cases_of_grids_hold(cases_hold, tool):
    tool("cdo")
    cases_hold("grids")


def test_the_shared_cases_of_producers_hold(cases_hold):
    cases_hold("producers")


@pytest.mark.parametrize("case", ["running_total_first_step", "forecast_of_four_days"])
def test_the_shared_cases_of_running_totals_hold(cases_hold, case):
    cases_hold(f"portals/{case}")


@pytest.mark.huge
def test_the_shared_grids_of_huge_extent_are_refused_by_a_limit(shared, refused):
    for name in ("huge_grid.nc", "long_axis.nc"):
        refused("over the limit", "estimate", shared.parent / "cases/limits" / name, "-o", "h.nc")
