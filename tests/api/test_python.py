"""The public Python interface as a whole."""

import metalpad


def test_a_result_or_an_open_run_serves_for_its_file(tmp_path):
    case = metalpad.load_case("sloshing", {"grid.nx": 12, "time.end": 5})
    result = metalpad.run(case, tmp_path / "run.h5")
    with metalpad.open_run(result) as run:
        assert metalpad.growth(result) == metalpad.growth(run) == metalpad.growth(result.output)
        assert metalpad.info(result) == metalpad.info(run)
        assert metalpad.export(run, tmp_path / "series.csv").times == len(run.series["time"])


def test_the_300_ka_cell_starts_low_enough_for_a_linear_growth_rate(tmp_path):
    case = metalpad.load_case("cell-300ka", {"grid.nx": 50, "output.frame_interval": 600})
    assert metalpad.growth(metalpad.run(case, tmp_path / "run.h5")).problems == []
