"""A run from Python, with no file name."""

import gc
import tempfile

import pytest
from matplotlib.figure import Figure
from support.runs import small_case

import metalpad

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


def test_a_run_with_no_name_leaves_nothing_behind(scratch, unbroken):
    result = metalpad.run(small_case())
    data = result.to_xarray()
    del result
    gc.collect()
    assert list(scratch.iterdir()) == []
    with metalpad.open_run(unbroken) as run:
        assert (data["eta"].to_numpy() == run.frames("eta")).all()


def test_nor_does_one_that_is_refused(scratch):
    with pytest.raises(metalpad.InputError, match="threads"):
        metalpad.run(small_case(), threads=0)
    with pytest.raises(metalpad.InputError, match="name of the run file"):
        metalpad.run(small_case(), resume=True)
    assert list(scratch.iterdir()) == []


def test_results_show_themselves():
    result = metalpad.run(small_case({"title": "<b>$", "time.end": 4}))
    assert "&lt;b&gt;$" in result._repr_html_() and "completed" in result._repr_html_()
    growth = metalpad.growth(result)
    assert "linear theory" in growth._repr_html_()
    assert isinstance(result.plot(), Figure)
    assert "growth rate" in growth.plot().axes[0].get_title()
