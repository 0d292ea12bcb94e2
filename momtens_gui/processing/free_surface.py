"""The incident P, SV and SH waves behind the motion of a free surface (Kennett 1991)."""

import numpy as np

from momtens_gui.core.arrays import Array


def incident_p(up: Array, radial: Array, incidence_deg: float, vs_over_vp: float) -> Array:
    """The displacement of a P wave along its ray, which rises at an angle from the vertical."""
    sine, cosine = np.sin(np.radians(incidence_deg)), np.cos(np.radians(incidence_deg))
    return vs_over_vp**2 * sine * radial + (0.5 - (vs_over_vp * sine) ** 2) / cosine * up


def incident_s(up: Array, radial: Array, transverse: Array, incidence_deg: float) -> tuple[Array, Array]:
    """The SV and SH displacements of an S wave. SV is positive forwards and down; it holds past the critical angle."""
    sine, cosine = np.sin(np.radians(incidence_deg)), np.cos(np.radians(incidence_deg))
    return (0.5 - sine**2) / cosine * radial - sine * up, transverse / 2
