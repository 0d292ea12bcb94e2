import obspy
import pytest

import momtens_gui
from momtens_gui.core import tensor
from scripts.synthetic_surface import EXAMPLE
from tests import fdsn_server

STATIONS = [f"R{i}" for i in range(8)]


@pytest.fixture(scope="module")
def stream():
    return obspy.Stream([trace.copy() for name in STATIONS for trace in fdsn_server.traces(name).values()])


def test_obspy_objects_give_the_true_source_and_stay_as_they_are(stream, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before, fractions = stream.copy(), []
    origin = fdsn_server.event("big").origins[0]
    result = momtens_gui.invert(
        stream, fdsn_server.inventory(*STATIONS), origin, progress=lambda fraction, _: fractions.append(fraction)
    )
    assert tensor.kagan_deg(tensor.from_plane(*result.planes[0]), EXAMPLE.tensor_nm) < 10
    assert result.mw == pytest.approx(tensor.magnitude(EXAMPLE.m0_nm), abs=0.1)
    assert result.as_dict()["mw"] == pytest.approx(result.as_event().preferred_magnitude().mag)
    assert f"{result.mw:.2f}" in str(result) and result.export("cmtsolution").startswith(" PDE 2001")
    assert fractions and stream == before and not list(tmp_path.iterdir())


def test_bad_input_raises_the_public_error(stream):
    with pytest.raises(momtens_gui.InputError, match="response"):
        momtens_gui.invert(stream, None, fdsn_server.event("big"))
    with pytest.raises(momtens_gui.InputError, match="guess"):
        momtens_gui.invert(stream, None, fdsn_server.event("big"), method="guess")
    assert not hasattr(momtens_gui, "Session")
