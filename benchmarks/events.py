"""From raw files to a solution, each in a new process, with its imports and uncertainties but without figures."""

import json
import warnings
from collections.abc import Iterator
from pathlib import Path

import obspy

from benchmarks.figures import Figure, event, in_new_process, seconds


def inverted(folder: Path, inputs: str, *options: object) -> tuple[float, float]:
    """The seconds and the peak memory of the quicker of two runs, so that the kernels are compiled."""
    known = json.loads((folder / "reference.json").read_text())
    origin = [known[key] for key in ("origin_time", "latitude", "longitude", "depth_km")]
    words = ["invert", *(folder / name for name in inputs.split()), "--origin", *origin, "--no-figures", *options]
    return min(in_new_process("-m", "momtens_gui", *words)[:2] for _ in range(2))


def obspy_seconds(folder: Path) -> float:
    """`remove_response` alone, on records and metadata that are already read."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        stream, inventory = obspy.read(folder / "waveforms" / "*"), obspy.read_inventory(folder / "stations" / "*")
        return seconds(lambda: stream.remove_response(inventory, output="DISP"), repeats=1)


def measure() -> Iterator[Figure]:
    loyalty, chile, byron = map(event, ("loyalty", "chile", "byron"))
    taken, memory_gb = inverted(loyalty, "waveforms stations", "--method", "amplitude-phase")
    peer = round(obspy_seconds(loyalty), 1)
    name = "Loyalty Islands, 117 stations, amplitude-phase"
    yield Figure(name, taken, "s", at_most=peer, beside="the bound is ObsPy's remove_response")
    yield Figure("  peak memory", memory_gb, "GB", at_most=1.5)
    yield Figure("Loyalty Islands, auto", inverted(loyalty, "waveforms stations")[0], "s", at_most=30)
    taken, _ = inverted(chile, "waveforms stations", "--method", "teleseismic")
    yield Figure("Chile, 54 stations, teleseismic, over 44 depths", taken, "s", at_most=10)
    taken, _ = inverted(byron, "raw stations", "--method", "regional", "--model", byron / "model.mod")
    yield Figure("Byron, regional, empty Green's function cache", taken, "s", at_most=10)
    taken, _ = inverted(byron, "raw stations", "--method", "regional")
    yield Figure("  in LITHO1.0, with a model for each sector of paths", taken, "s", at_most=10)
