from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from momtens_gui.core.errors import InputError
from momtens_gui.io.paths import find_ignoring_case, safe_name
from momtens_gui.io.values import parse_number, parse_time

LOYALTY = 1511104142.9


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("12.5", 12.5),
        (" 12,5 ", 12.5),
        ("\u221221,5", -21.5),
        ("\u201321.5\u00b0", -21.5),
        ("+1", 1),
        ("0,025", 0.025),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("32'768", 32768),
        ("6,4E18", 6.4e18),
        ("1.5D-3", 1.5e-3),
        ("\uff11\uff12", 12),
    ],
)
def test_numbers_as_typed(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "12 km", "1,2,3", "1 2", "1_000", "1,234", "1.234.5"])
def test_doubtful_numbers_are_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_printed_number_comes_back(value):
    assert parse_number(repr(value)) == value


@pytest.mark.parametrize(
    "text",
    [
        "2017-11-19T15:09:02.9Z",
        "2017-11-19 15:09:02,9 UTC",
        "2017/11/19 15:09:02.900",
        "19.11.2017 15:09:02,9",
        "11/19/2017 3:09:02.9 PM",
        "19 Nov 2017, 15:09:02.9",
        "November 19, 2017 15:09:02.9",
        "2017-11-20T02:09:02.9+11:00",
        "2017-11-19T11:39:02.9-0330",
        "2017,323,15:09:02.9",
        "20171119T150902.9",
        "2017\u221211\u221219 15:09:02.9",
        "1511104142.9",
    ],
)
def test_times_as_typed(text):
    assert parse_time(text) == pytest.approx(LOYALTY, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("01/02/2024 10:00", "day and the month"),
        ("2017-11-19", "no time of day"),
        ("2017-02-30 10:00", "not a date"),
        ("17-11-19 10:00", "not a date"),
        ("2017-11-19 25:00", "not a date"),
        ("2017-11-19 15:09 CET", "not a date"),
    ],
)
def test_doubtful_times_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_time(text)


@given(st.datetimes(datetime(1900, 1, 1), datetime(2600, 1, 1), timezones=st.just(UTC)))
def test_every_iso_time_comes_back(time):
    assert parse_time(time.isoformat()) == pytest.approx(time.timestamp(), abs=1e-5)


@given(st.text())
def test_any_name_gives_one_harmless_file_name(text):
    name = safe_name(text)
    assert name.strip(".")
    assert not set(name) & set('/\\:*?"<>|\0 ')


def test_names_that_windows_reserves_are_avoided():
    assert [safe_name(name) for name in ("CON", "aux.Z", "../../x")] == ["_CON", "_aux.Z", "x"]


def test_files_are_found_in_any_letter_case(tmp_path):
    (tmp_path / "Ph_Vel").mkdir()
    (tmp_path / "Ph_Vel" / "anmo.R").touch()
    assert find_ignoring_case(tmp_path, "PH_VEL", "ANMO.r") == tmp_path / "Ph_Vel" / "anmo.R"
    assert find_ignoring_case(tmp_path, "POLAR", "bulletin") is None
