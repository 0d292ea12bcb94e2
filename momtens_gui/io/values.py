"""Numbers and times as people type them, whatever the locale. What could mean two things is refused."""

import math
import re
import unicodedata
from datetime import UTC, datetime, timedelta

from momtens_gui.core.errors import InputError

_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-") | {"\u2019": "'", "\u066b": "."})
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?")
_GROUPED = re.compile(r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<mark>[,.' ])\d{3}((?P=mark)\d{3})*)(?P<fraction>[.,]\d*)?")
_COMMA_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?P<date>.+?)(?:[t_]|[, ]+)(?P<hour>\d{1,2}):(?P<minute>\d{1,2})(?::(?P<second>\d{1,2}(?:[.,]\d*)?))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc?|gmt|\(utc\))? ?(?P<zone>[+-]\d\d(?::?\d\d)?)?"
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[t_ ]?(\d\d)(\d\d)(\d\d(?:[.,]\d*)?)(z?)")
_TIME_REMEDY = "Write it as 2017-11-19 15:09:02.9, in UTC."


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text.replace("\u00ba", "\u00b0")).translate(_SIGNS).lower().split())


def as_number(text: str) -> float | None:
    """The finite number that a text spells, or None. In 1,234 the comma is decimal."""
    text = _plain(text).removesuffix("\u00b0")
    if not _PLAIN.fullmatch(text):
        grouped = _GROUPED.fullmatch(text)
        if grouped and not _COMMA_OR_THOUSANDS.fullmatch(text):
            if (grouped["fraction"] or "").startswith(grouped["mark"]):
                return None
            text = grouped["whole"].replace(grouped["mark"], "") + (grouped["fraction"] or "")
        text = text.replace(",", ".")
    number = float(text.replace("d", "e")) if _PLAIN.fullmatch(text) else math.nan
    return number if math.isfinite(number) else None


def parse_number(text: str) -> float:
    """A typed number, with a decimal point or comma and any kind of minus."""
    if _COMMA_OR_THOUSANDS.fullmatch(plain := _plain(text)):
        raise InputError(
            f"'{plain}' could mean {plain.replace(',', '.')} or {plain.replace(',', '')}. Write one of those."
        )
    if (number := as_number(text)) is None:
        raise InputError(f"'{text.strip()[:40]}' is not a number. Write it like 12.5 or -3e18, without a unit.")
    return number


def parse_time(text: str, date_alone: bool = False) -> float:
    """Seconds since 1970 of a date and time, in UTC unless a zone is given. With `date_alone`, a date suffices."""
    plain = _plain(text)
    if compact := _COMPACT.fullmatch(plain):
        plain = compact.expand(r"\1-\2-\3 \4:\5:\6")
    elif re.fullmatch(r"\d{9,10}(\.\d*)?", plain):
        return float(plain)
    shown = text.strip()[:60]
    try:
        if clock := _CLOCK.fullmatch(plain):
            return _midnight(clock["date"], shown) + _seconds_of_day(clock)
        midnight = _midnight(plain, shown)
    except (ValueError, OverflowError):
        raise InputError(f"'{shown}' is not a date and time. {_TIME_REMEDY}") from None
    if not date_alone:
        raise InputError(f"'{shown}' has no time of day. {_TIME_REMEDY}")
    return midnight


def _seconds_of_day(clock: re.Match[str]) -> float:
    hour, minute, second = int(clock["hour"]), int(clock["minute"]), float((clock["second"] or "0").replace(",", "."))
    if hour > (12 if clock["half"] else 23) or minute > 59 or second >= 61:
        raise ValueError
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "pm")
    zone = (clock["zone"] or "+00").replace(":", "")
    ahead_minutes = (60 * int(zone[1:3]) + int(zone[3:] or 0)) * (-1 if zone[0] == "-" else 1)
    return 3600 * hour + 60 * (minute - ahead_minutes) + second


def _midnight(date: str, shown: str) -> float:
    parts = re.findall(r"\d+|[^\W\d]+", date)
    if len(parts) == 2 and [len(part) for part in parts] == [4, 3]:
        return day_of_year(int(parts[0]), int(parts[1]))
    names = [part for part in parts if part[:3] in _MONTHS]
    if len(parts) != 3 or 4 not in (len(parts[0]), len(parts[2])):
        raise ValueError
    if names:
        day, year = sorted((part for part in parts if part != names[0]), key=len)
        month = str(_MONTHS.index(names[0][:3]) + 1)
    elif len(parts[0]) == 4:
        year, month, day = parts
    else:
        day, month, year = parts
        if int(month) > 12:
            day, month = month, day
        elif int(day) <= 12 and int(day) != int(month) and "." not in date:
            raise InputError(f"In '{shown}' the day and the month cannot be told apart. {_TIME_REMEDY}")
    if len(year) != 4:
        raise ValueError
    return datetime(int(year), int(month), int(day), tzinfo=UTC).timestamp()


def day_of_year(year: int, day: int) -> float:
    """Seconds since 1970 of the midnight that begins a day; ValueError if there is no such day."""
    if not (1 <= day <= 366 and 1 <= year < 9999):
        raise ValueError(f"day {day} of {year}")
    return (datetime(year, 1, 1, tzinfo=UTC) + timedelta(days=day - 1)).timestamp()


def date_text(time: float) -> str:
    """The day of a time, for messages."""
    if not -6e10 < time < 2.5e11:
        return "open"
    return f"{datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=time):%Y-%m-%d}"
