import json

import numpy as np
import pytest

from momtens_gui.core import tensor

RAY = {"--distance-km": 100, "--azimuth": 0, "--takeoff": 90, "--vp": 6, "--vs": 3, "--density": 2.5}


@pytest.fixture
def estimate(momtens):
    def run(p, s, *more, **changes):
        ray = RAY | {f"--{name}": value for name, value in changes.items()}
        return momtens("single-station", "--p-vector", *p, "--s-vector", *s, *sum(ray.items(), ()), *more)

    return run


def test_s_alone_to_the_east_of_a_northward_ray_is_left_lateral(estimate):
    result = estimate((0, 0, 0), (0, 1e-3, 0), "--json").json
    assert tensor.kagan_deg(tensor.from_plane(*result["planes"][0]), tensor.from_plane(0, 90, 0)) < 0.01
    duration_s = np.sqrt(2 * 1e5 * 1e-3) / 3000
    m0_nm = 4 * np.pi * 2500 * 3000**3 * 1e5 * duration_s * 1e-3
    numbers = [result[key] for key in ("duration_s", "m0_nm", "energy_j", "volume_m3")]
    assert numbers == pytest.approx([duration_s, m0_nm, m0_nm / 2, m0_nm / (2 * 2500 * 3000**2)])
    assert (result["tensor_nm"]["mtp"], result["mw"]) == pytest.approx((-m0_nm, tensor.magnitude(m0_nm)))
    assert (result["method"], result["depth_km"], result["quality"]) == ("single-station", None, None)
    assert "rough estimate" in result["warnings"][0]


@pytest.mark.parametrize("sign", [1, -1])
def test_p_alone_is_an_explosion_or_an_implosion(estimate, sign):
    done = estimate((sign * 1e-3, 0, 0), (0, 0, 0), "--json")
    result = json.loads(done.out, parse_constant=pytest.fail)
    volume_m3 = np.pi * (2 * 1e5 * 1e-3) ** 1.5
    assert (result["volume_m3"], result["tensor_nm"]["mrr"]) == pytest.approx(
        (volume_m3, sign * 5000 * 6000**2 * volume_m3)
    )
    assert (result["percent"]["iso"], result["planes"], result["normal"]) == (100 * sign, None, None)


def test_the_text_is_labelled_rough_and_warns_of_askew_vectors(estimate):
    text = estimate((1e-4, 1e-4, 0), (0, "-1,5e-3", 0)).out
    assert all(words in text for words in ("rough estimate", "P vector is 45 degrees off", "Hyperbola", "Energy"))


@pytest.mark.parametrize(
    ("p", "s", "changes", "said"),
    [
        ((0, 0, 0), (0, 0, 0), {}, "no source to find"),
        ((0, 1, 0), (1, 0, 0), {}, "no source to find"),
        ((1e300, 0, 0), (0, 0, 0), {}, "no ground motion"),
        (("nan", 0, 0), (0, 1, 0), {}, "not a number"),
        ((1, 0, 0), (0, 1, 0), {"vs": 7}, "not below the P velocity"),
        ((1, 0, 0), (0, 1, 0), {"density": 2700}, "g/cm3"),
        ((1, 0, 0), (0, 1, 0), {"distance-km": 0}, "distance"),
    ],
)
def test_degenerate_input_gets_a_message(estimate, p, s, changes, said):
    assert said in estimate(p, s, **changes).refusal()
