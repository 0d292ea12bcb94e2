"""The real events of ../shared/cases.json beside their published solutions."""

import json
from collections.abc import Iterator

import numpy as np

from benchmarks.figures import SHARED, Figure, in_new_process
from momtens_gui.core import tensor


def solved(case: dict) -> tuple[dict, dict]:
    """Our result and the published one."""
    folder = SHARED / case["folder"]
    known = json.loads((folder / "reference.json").read_text())
    words = [folder / word if (folder / word).exists() else word for word in case["arguments"].split()]
    if case.get("origin", True):
        origin = known | case.get("origin_override", {})
        words += ["--origin", *(origin[key] for key in ("origin_time", "latitude", "longitude", "depth_km"))]
    return json.loads(in_new_process("-m", "momtens_gui", "invert", *words, "--json", "--no-figures")[2]), known


def measure() -> Iterator[Figure]:
    rows = []
    for case in json.loads((SHARED / "cases.json").read_text()):
        if not case["folder"].startswith("events"):
            continue
        ours, known = solved(case)
        planes = np.transpose(ours["equivalent_planes"] or ours["planes"][:1])
        angle = float(tensor.kagan_deg(tensor.from_plane(*planes), tensor.from_plane(*known["planes"][0])).min())
        offset, spread = ours["mw"] - tensor.magnitude(known["m0_nm"]), ours["uncertainty"]
        rows.append((angle, abs(offset), angle - spread["kagan_deg"], ours["quality"] in "AB"))
        beside = (
            f"interval {spread['kagan_deg']:.0f}, Mw {offset:+.2f}, {ours['depth_km']:.0f} km "
            f"({spread['depth_km'][0]:.0f}-{spread['depth_km'][1]:.0f}) against {known['centroid_depth_km']:.0f}, "
            f"grade {ours['quality']}"
        )
        yield Figure(case["name"], angle, "deg", case["limits"].get("kagan_deg"), beside=beside)
    angles, offsets, excess, trusted = np.transpose(rows)
    yield Figure("Median Kagan angle", np.median(angles), "deg", beside="the aim is 8")
    yield Figure("Median difference in Mw", np.median(offsets), "", beside="the aim is 0.05")
    beside = f"{np.mean(excess <= 0):.0%} without widening"
    yield Figure(
        "Published mechanisms within the interval plus 10 degrees", 100 * np.mean(excess <= 10), "%", None, 80, beside
    )
    yield Figure("Largest Kagan angle of a solution graded A or B", angles[trusted > 0].max(), "deg", at_most=30)
