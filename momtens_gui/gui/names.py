"""What the window calls the values of the settings."""

from pathlib import PurePath

from momtens_gui.core import geodesy
from momtens_gui.core.records import Origin

METHODS = {
    "auto": "Automatic",
    "amplitude": "Amplitude spectra",
    "amplitude-polarity": "Amplitude spectra + P polarities",
    "amplitude-phase": "Amplitude + phase spectra",
    "polarity": "P polarities",
    "teleseismic": "Teleseismic body waves",
    "regional": "Regional waveforms",
    "joint": "Joint",
}
SOURCES = {"dc": "Double couple", "deviatoric": "Deviatoric", "full": "Full tensor"}
KINDS = {
    "spectra": "Surface-wave spectra",
    "teleseismic": "Body waves",
    "regional": "Regional waveforms",
    "polarities": "Polarities",
}
QUANTITIES = {
    "displacement": "Displacement in m",
    "velocity": "Velocity in m/s",
    "acceleration": "Acceleration in m/s²",
}
MOTIONS = {1: "up", -1: "down", None: ""}
MODELS = {"litho1": "LITHO1.0", "prem": "PREM", "prem-isotropic": "Isotropic PREM"}


def model_name(choice: str) -> str:
    return MODELS.get(choice) or PurePath(choice).name


def place(origin: Origin) -> str:
    """The epicentre, as in 21.50° S, 168.60° E."""
    longitude = geodesy.wrapped_deg(origin.longitude)
    return f"{abs(origin.latitude):.2f}° {'NS'[origin.latitude < 0]}, {abs(longitude):.2f}° {'EW'[longitude < 0]}"
