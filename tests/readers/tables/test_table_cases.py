def test_the_shared_cases(cases_hold):
    cases_hold("tables")
