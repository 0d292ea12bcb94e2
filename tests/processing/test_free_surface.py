import numpy as np
import pytest

from momtens_gui.processing.free_surface import incident_p, incident_s

VP, VS = 6.0, 3.4


def surface_motion(wave, incidence_deg):
    """(radial, up) at the surface under a unit plane wave, from the vanishing of the traction there."""
    slowness = np.sin(np.radians(incidence_deg)) / (VP if wave == "P" else VS)

    def plane_wave(kind, upwards):
        speed = VP if kind == "P" else VS
        ray = speed * np.array([slowness, upwards * np.sqrt(complex(speed**-2 - slowness**2))])
        motion = ray if kind == "P" else np.array([ray[1], -ray[0]])
        gradient = np.outer(motion, ray / speed)
        stress = (VP**2 - 2 * VS**2) * np.trace(gradient) * np.eye(2) + VS**2 * (gradient + gradient.T)
        return motion, stress[1]

    motion, traction = plane_wave(wave, 1)
    motions, tractions = np.transpose([plane_wave(kind, -1) for kind in "PS"], (1, 2, 0))
    return motion - motions @ np.linalg.solve(tractions, traction)


@pytest.mark.parametrize("incidence_deg", [0, 15, 30, 40, 60, 80])
def test_the_incident_waves_are_recovered_also_past_the_critical_angle(incidence_deg):
    radial, up = surface_motion("P", incidence_deg)
    assert incident_p(up, radial, incidence_deg, VS / VP) == pytest.approx(1)
    radial, up = surface_motion("S", incidence_deg)
    assert incident_s(up, radial, 2.0, incidence_deg) == pytest.approx((1, 1))
