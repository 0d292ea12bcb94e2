"""View > Results: the manual's choice of a result, its residual range and its number of best solutions."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from momtens_gui.gui.dialogs.base import SettingsDialog
from momtens_gui.gui.fields import ChoiceField, NumberField
from momtens_gui.gui.names import METHODS
from momtens_gui.gui.state import ProjectState

_OF_THE_MANUAL = ("amplitude", "amplitude-polarity", "amplitude-phase")


class ResultsDialog(SettingsDialog):
    """A result that the project does not have yet is built."""

    def __init__(self, state: ProjectState, parent: QWidget | None = None) -> None:
        super().__init__("Results", state, parent)
        self.setMinimumWidth(500)
        assert state.project is not None
        self._stored = {solution.method: solution for solution in state.project.solutions}
        methods = [method for method in METHODS if method in self._stored or method in _OF_THE_MANUAL]
        form = self.form("Inversion")
        self.kind = form.add("Result", ChoiceField({method: self._label(method) for method in methods}))
        self.kind.set_value(state.solution.method if state.solution else methods[0])
        form = self.form("Plots")
        tip = "Axes whose residual is within this much of the least are coloured in the T and P maps (no units)"
        self.add(form, "Residual range", "plots.residual_range", NumberField(tip=tip))
        self.add(form, "Best solutions", "grid.best_count", NumberField(whole=True, tip="How many are kept and drawn"))
        period = NumberField("s", "The period in s of the radiation pattern. Blank: mid-band.", "auto")
        self.add(form, "Radiation pattern at", "plots.radiation_period_s", period)
        projections = {"stereographic": "Stereographic, as in the manual", "equal-area": "Equal-area"}
        self.add(form, "Focal spheres", "plots.projection", ChoiceField(projections, "Always the lower hemisphere"))

    def _label(self, method: str) -> str:
        stored = self._stored.get(method)
        note = " (to be built)" if stored is None else " (to be built again)" if self.state.is_stale(stored) else ""
        return METHODS[method] + note

    def submit(self) -> None:
        state, method = self.state, self.kind.value()
        self.draft = self.gathered()
        state.edit(self.draft, "Results")
        stored = self._stored.get(method)
        if stored is not None and (state.session is None or not state.is_stale(stored)):
            state.show(stored)
        elif not (state.solving and state.solution and state.solution.method == method):
            self.draft = replace(self.draft, method=method)
            state.edit(self.draft, "Results", merge=True)
            state.build()
