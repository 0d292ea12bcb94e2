"""Project > Body waves and Project > Regional waveforms: the settings of each method, and its records' weights."""

from __future__ import annotations

from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from momtens_gui.core.settings import Kind
from momtens_gui.gui.dialogs.base import Form, SettingsDialog
from momtens_gui.gui.dialogs.record_edits import RecordEdits
from momtens_gui.gui.fields import ChecksField, ChoiceField, NumberField, PairField
from momtens_gui.gui.state import ProjectState

_BAND_TIP = "The shortest and the longest period in s. Blank: chosen from the event's size and the noise."


class _WaveformDialog(SettingsDialog):
    """Settings on the left, and each record's weight and shift on the right."""

    def __init__(self, title: str, kind: Kind, state: ProjectState, parent: QWidget | None) -> None:
        super().__init__(title, state, parent)
        self._left = QVBoxLayout()
        self._left.addStretch()
        self.records = RecordEdits(self, kind)
        row = QHBoxLayout()
        row.addLayout(self._left)
        row.addWidget(self.records, 1)
        self.body.addLayout(row)
        self.resize(1040, 560)

    def form(self, title: str) -> Form:
        form = Form(title)
        self._left.insertWidget(self._left.count() - 1, form)
        return form


class BodyWavesDialog(_WaveformDialog):
    def __init__(self, state: ProjectState, parent: QWidget | None = None) -> None:
        super().__init__("Body waves", "teleseismic", state, parent)
        form = self.form("Records at 30° to 90°")
        self.add(form, "Phases", "body_waves.phases", ChecksField("P", "SH", "SV"))
        self.add(form, "Band", "body_waves.periods_s", PairField("s", _BAND_TIP))
        self.add(form, "Sampling", "body_waves.sampling_hz", NumberField("Hz", "Samples per second of displacement"))
        weight = NumberField(tip="The weight of S against P, once their sizes are balanced")
        self.add(form, "Weight of S", "body_waves.s_weight", weight)
        for wave in "PS":
            form, name = self.form(f"{wave} waves"), f"body_waves.{wave.lower()}"
            window = PairField("s after", f"Seconds before and after the {wave} arrival", between="s before,")
            self.add(form, "Window", f"{name}_window_s", window)
            shift = NumberField("s", "How far a synthetic may move either way, in s", "auto")
            self.add(form, "Largest shift", f"{name}_max_shift_s", shift)
            self.add(form, "t*", f"{name}_tstar_s", NumberField("s", "Attenuation: travel time over Q, in s"))
        form = self.form("Synthetics")
        structures = {"layered": "Layered, from Structural models", "halfspace": "Half-space"}
        self.add(form, "Structure", "body_waves.structure", ChoiceField(structures, "At the source and the stations"))
        shapes = {
            "auto": "Chosen from the data",
            "triangle": "Triangle",
            "trapezoid": "Trapezoid",
            "triangles": "Overlapping triangles",
        }
        tip = "The shape of the moment rate. Overlapping triangles are solved for, and suit complex events."
        self.add(form, "Source function", "body_waves.source_function", ChoiceField(shapes, tip))


class RegionalDialog(_WaveformDialog):
    def __init__(self, state: ProjectState, parent: QWidget | None = None) -> None:
        super().__init__("Regional waveforms", "regional", state, parent)
        form = self.form("Complete waveforms on Z, R and T")
        self.add(form, "Band", "regional.periods_s", PairField("s", _BAND_TIP))
        distance = NumberField("km", "Stations beyond this distance in km are left out")
        self.add(form, "Farthest station", "regional.max_distance_km", distance)
        shift = NumberField("s", "How far a station's Love or Rayleigh waves may move either way, in s", "auto")
        self.add(form, "Largest shift", "regional.max_shift_s", shift)
        form.note(
            "Green's functions are computed in the model of Project > Structural models. "
            "A .mod file of the region usually fits better than LITHO1.0."
        )
