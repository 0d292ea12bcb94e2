"""What a file holds, told from its first bytes."""

import re
from typing import Literal

from momtens_gui.io import events, sac, station_tables, waveforms
from momtens_gui.io.sources import Source
from momtens_gui.io.text import decode

Kind = Literal[
    "miniseed",
    "sac",
    "sac-text",
    "stationxml",
    "seed",
    "resp",
    "other-xml",
    "pole-zero",
    "stations",
    "events",
    "wfdisc",
    "css",
]
WAVEFORMS = ("miniseed", "sac", "sac-text")
CSS_TABLES = ("site", "sitechan", "sensor", "instrument", "origin", "calibration", "snetsta")
_OTHER_CSS_TABLES = ("affiliation", "arrival", "assoc", "event", "lastid", "netmag", "network", "schanloc", "stage")


def css_table(source: Source) -> str:
    """CSS tables are known by their extension, which the schema fixes."""
    return source.path.suffix.lower().removeprefix(".")


def kind_of(source: Source) -> Kind | None:
    """None for a file that is nothing we read."""
    head = source.head
    if waveforms.is_miniseed(head):
        return "miniseed"
    if re.match(rb"\d{6}V[ *]0(05|08|10)", head):
        return "seed"
    if sac.byte_order(head):
        return "sac"
    text = decode(head)
    if "\0" in text:
        return None
    if css_table(source) == "wfdisc":
        return "wfdisc"
    if css_table(source) in CSS_TABLES + _OTHER_CSS_TABLES and not text.lstrip().startswith("<"):
        return "css"
    return _kind_of_text(text)


def _kind_of_text(text: str) -> Kind | None:
    if text.lstrip().startswith("<"):
        if re.search(r"<(\w+:)?FDSNStationXML", text):
            return "stationxml"
        if re.search(r"<(seiscomp|xseed)", text) and "<EventParameters" not in text:
            return "other-xml"
    if events.reader_of(text):
        return "events"
    if re.search(r"^B05[02]F\d\d ", text, re.MULTILINE):
        return "resp"
    if re.search(r"^\s*(ZEROS|POLES)\s+\d+\s*$", text, re.MULTILINE | re.IGNORECASE):
        return "pole-zero"
    if sac.is_alphanumeric(text):
        return "sac-text"
    return "stations" if station_tables.is_station_table(text) else None
