"""The teleseismic method: P, SH and SV waveforms at 30 to 90 degrees."""

from __future__ import annotations

import numpy as np

from momtens_gui.core import tensor
from momtens_gui.inversion.dataset import Objective
from momtens_gui.workflow import depths, waveforms
from momtens_gui.workflow import teleseismic_records as records
from momtens_gui.workflow.context import Context, Outcome
from momtens_gui.workflow.teleseismic_plan import automatic_band, make_plan
from momtens_gui.workflow.teleseismic_survey import Survey, learned, required, rough_size, with_s_static


def log(name, t):
    import os
    import time

    if os.environ.get("TLOG"):
        e = t.estimate
        b = t.best
        print(
            f"   {name:8} {time.process_time():.2f} Mw {b.mw or 0:.2f} h {b.depth_km} res {b.residual:.3f} n {len(t.data.used)} hd {e.half_duration_s:.1f} delay {e.delay_s:.1f} S {e.s_static_s:.1f}",
            np.round(b.planes[0]),
        )


def solve(context: Context) -> Outcome:
    floor_km = context.models.at_source(context.origin).water_depth_m / 1000
    size = rough_size(context, max(context.origin.depth_km, floor_km + 5))
    m = context.models.at_source(context.origin)
    rock_km = m.tops_m[np.argmax(m.table[:, 2] >= 2500)] / 1000
    trial_depths = depths.trial_depths(context, max(rock_km, floor_km + min(0.8 * size.half_duration_s, 8)))

    def search(values):
        plan = make_plan(context, size, automatic_band(size), values.max(), coarse=True)
        survey = Survey(context, plan, values)
        return survey, survey.first_alignment(size)

    values, (survey, trial) = depths.search_widening(trial_depths, search, lambda r: r[1].best.depth_km)
    log(f"{tensor.magnitude(size.m0_nm):.2f}", trial)
    trial = survey.best_duration(survey.screened(trial))
    log("dur", trial)
    estimate = learned(trial)
    band = automatic_band(estimate)
    deepest = 1.1 * estimate.depth_km + 10
    survey = Survey(context, make_plan(context, estimate, band, deepest, coarse=True), values)
    trial = survey.attempt(estimate, trial.curve.mechanisms)
    log("second", trial)
    trial = survey.with_triangles(survey.best_duration(survey.screened(trial)))
    log("dur", trial)
    plan = make_plan(context, estimate, band, deepest, coarse=True)
    selection = required(records.select(context, plan).without(survey.rejected))
    values = waveforms.with_fine_depths(values, trial.best.depth_km)
    traces = with_s_static(records.traces(context, selection.used, plan, values), trial.estimate.s_static_s)
    data = waveforms.waveform_data(
        selection, traces, records.weights(context, selection), values, trial.data.source_function
    )
    solution = waveforms.solution(context, selection, data, plan.periods_s, trial.curve.mechanisms)
    return Outcome(solution, Objective.of(data), None, plan)
