import numpy as np
import pytest

from momtens_gui.core import earth, litho
from momtens_gui.core.earth import Layer, LayeredModel
from momtens_gui.forward.modes import fundamental


def table(shared, name):
    return np.genfromtxt(shared / "reference" / "modes" / name, delimiter=",", names=True)


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
@pytest.mark.parametrize(("anisotropic", "tolerance"), [(False, 0.001), (True, 0.002)])
def test_branches_match_mineos(shared, wave, anisotropic, tolerance):
    rows = table(shared, f"prem_anisotropic_{wave}.csv" if anisotropic else f"{wave}_fundamental.csv")
    rows = rows[(rows["period_s"] >= 40) & (rows["period_s"] <= 300)]
    modes = fundamental(earth.prem(anisotropic), wave, rows["period_s"])
    assert modes.phase_velocity / 1000 == pytest.approx(rows["phase_velocity_km_s"], rel=tolerance)
    assert modes.group_velocity / 1000 == pytest.approx(rows["group_velocity_km_s"], rel=0.005)
    assert modes.q == pytest.approx(rows["q"], rel=0.05)


@pytest.mark.parametrize(("wave", "names"), [("rayleigh", "UV"), ("love", "W")])
def test_eigenfunctions_match_mineos(shared, wave, names):
    rows = table(shared, f"{wave}_eigenfunctions.csv")
    for period in np.unique(rows["period_s"]):
        own = rows[rows["period_s"] == period]
        values, _ = fundamental(earth.prem(False), wave, period).at(1000 * own["depth_km"])
        for name, ours in zip(names, values[:, :, 0], strict=True):
            assert np.abs(ours - own[name]).max() < 0.01 * np.abs(own[name]).max()


def test_mineos_values_at_35_6_km():
    rayleigh, love = (
        fundamental(earth.prem(False), "rayleigh", 99.90973),
        fundamental(earth.prem(False), "love", 100.2992),
    )
    assert [rayleigh.order[0], love.order[0]] == pytest.approx([97.5, 87.5], rel=5e-4)
    assert [rayleigh.group_velocity[0], love.group_velocity[0]] == pytest.approx([3803.434, 4272.666], rel=1e-3)
    assert [rayleigh.q[0], love.q[0]] == pytest.approx([121.069, 135.085], rel=0.03)
    values, slopes = rayleigh.at(35.6e3)
    assert 1e12 * values.ravel() == pytest.approx([6.66308, -2.12136], rel=3e-3)
    assert 1e17 * slopes.ravel() == pytest.approx([-0.33553, -7.17761], abs=0.03)
    assert 1e17 * love.at(35.6e3)[1].item() == pytest.approx(1.26358, rel=0.01)


def test_a_uniform_crust_has_rayleighs_speed_at_short_periods():
    poisson = Layer(np.inf, 3000 * np.sqrt(3), 3000, 2600, 1e9, 1e9)
    modes = fundamental(earth.on_background(LayeredModel("uniform", (poisson,))), "rayleigh", 2.5)
    assert modes.phase_velocity[0] == pytest.approx(0.9194 * 3000, rel=2e-3)


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
def test_a_low_velocity_layer_loses_no_mode(wave):
    layers = zip([3, 5, 4, 10, 10, np.inf], [3.5, 3.4, 3.5, 3.8, 4.2, 4.5], strict=True)
    model = LayeredModel("mild", tuple(Layer(1000 * h, 1750 * vs, 1000 * vs, 700 * vs + 200) for h, vs in layers))
    modes = fundamental(earth.on_background(model), wave, np.geomspace(1, 1000, 200))
    assert np.abs(np.diff(np.log(modes.phase_velocity))).max() < 0.02
    assert np.all(modes.group_velocity > 2500)


def test_litho1_gives_likely_waves_anywhere():
    rng = np.random.default_rng(4)
    for latitude, longitude in zip(rng.uniform(-90, 90, 25), rng.uniform(-180, 180, 25), strict=True):
        model = earth.on_background(litho.model_at(latitude, longitude))
        for wave in ("rayleigh", "love"):
            ratio = fundamental(model, wave, [100, 250]).order / fundamental(earth.prem(), wave, [100, 250]).order
            assert ratio == pytest.approx(1, abs=0.1)
