def test_the_shared_cases_of_grids_hold(cases_hold, tool):
    tool("cdo")
    cases_hold("grids")
