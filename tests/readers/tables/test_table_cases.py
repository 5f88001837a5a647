import pytest


@pytest.mark.parametrize("folder", ["tables", "offices"])
def test_the_shared_cases(cases_hold, folder):
    cases_hold(folder)
