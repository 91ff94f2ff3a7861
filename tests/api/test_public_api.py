import spectrum_market


def test_the_public_names_are_these_and_all_resolve():
    assert [getattr(spectrum_market, name).__name__ for name in spectrum_market.__all__] == [
        "Buyer",
        "InputError",
        "Market",
        "Outcome",
        "Result",
        "Scenario",
        "Seller",
        "SpectrumModel",
        "Sweep",
        "TrialModel",
        "audit",
        "check_assumptions",
        "load_scenario",
        "make_market",
        "run",
        "sweep",
    ]
