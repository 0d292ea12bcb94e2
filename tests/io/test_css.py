import gzip

import numpy as np
import obspy
import pytest

from momtens_gui.core.errors import InputError
from momtens_gui.io.discovery import read_inputs
from tests.io import samples
from tests.io.samples import FREQUENCIES_HZ, START, counts, css_tables, true_response
from tests.io.test_discovery import zipped

PLAIN = {"abc.w": counts().astype(">i4").tobytes()}
BINARY = {"s4": ">i4", "s2": ">i2", "i4": "<i4", "i2": "<i2", "t4": ">f4", "t8": ">f8", "f4": "<f4", "f8": "<f8"}
ENCODED = {code: counts().astype(kind).tobytes() for code, kind in BINARY.items()} | {
    "s3": b"".join(int(value).to_bytes(3, "big", signed=True) for value in counts()),
    "a0": "".join(f"{value:15.7e}" for value in counts()).encode(),
    "c0": "".join(f"{value:12d}" for value in counts()).encode(),
    "sd": samples.miniseed(samples.trace(data=np.concatenate([counts(7, seed=1), counts()]), start_s=-7)),
    "ic": samples.sac(),
    "sc": samples.sac(byteorder="big"),
}


def read(folder, files):
    return read_inputs([samples.write(folder, files)])


@pytest.mark.parametrize("datatype", ENCODED)
def test_every_data_type_at_an_offset(tmp_path, datatype):
    tables = css_tables(datatype, foff=1234)
    tables["db.wfdisc"] = tables["db.wfdisc"].replace(b"      1234", b"0000001234")
    data = read(tmp_path, tables | {"abc.w": b"\xff" * 1234 + ENCODED[datatype]})
    [channel], [origin] = data.channels, data.origins
    np.testing.assert_array_equal(channel.samples, counts())
    np.testing.assert_allclose(channel.response.per_metre(FREQUENCIES_HZ), true_response(), rtol=1e-6)
    assert (channel.latitude, channel.start_time, origin.depth_km, origin.magnitude) == (40, START.timestamp, 33, 5.5)
    assert not data.notices


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (css_tables("g2") | PLAIN, "line 1: samples of data type 'g2'"),
        (css_tables("e1") | PLAIN, "line 1: samples of data type 'e1'"),
        (css_tables(count=601) | PLAIN, "600 of 601 samples"),
        (css_tables(count=99_999_999) | PLAIN, "over the limit"),
        (css_tables(), "missing for 1 of its 1 rows, such as ./abc.w"),
    ],
)
def test_a_row_that_cannot_be_read_is_named(tmp_path, files, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, files)


@pytest.mark.parametrize(
    ("lacking", "cause"),
    [("db.sensor", "no sensor"), ("db.instrument", "instrument table"), ("abc.paz", "abc.paz is missing")],
)
def test_what_a_database_lacks_is_named(tmp_path, lacking, cause):
    [channel] = read(
        tmp_path, {name: table for name, table in css_tables().items() if name != lacking} | PLAIN
    ).channels
    assert channel.response is None
    assert cause in channel.problem


@pytest.mark.parametrize(
    "files",
    [
        {"db.zip": zipped(css_tables() | PLAIN)},
        {name.upper(): content.replace(b"\n", b"\r\n") for name, content in css_tables().items()}
        | {"ABC.W": PLAIN["abc.w"]},
        css_tables(folder="/home/someone/event/wf") | {"wf/abc.w": PLAIN["abc.w"]},
        css_tables() | {"abc.w.gz": gzip.compress(PLAIN["abc.w"])},
        css_tables() | PLAIN | {"db.wfdisc": b"\t".join(css_tables()["db.wfdisc"].split())},
    ],
    ids=["zipped", "from Windows", "another machine's path", "gzipped", "tabs"],
)
def test_databases_as_they_arrive(tmp_path, files):
    [channel] = read(tmp_path, files).channels
    np.testing.assert_array_equal(channel.samples, counts())
    assert channel.response is not None


def test_tables_chosen_one_by_one_in_different_folders(tmp_path):
    tables = css_tables()
    filtered = {"ftan/run/table.wfdisc": tables.pop("db.wfdisc"), "ftan/run/abc.w": PLAIN["abc.w"]}
    samples.write(tmp_path, filtered | {f"base/{name}": content for name, content in tables.items()})
    data = read_inputs([tmp_path / "ftan/run/table.wfdisc", tmp_path / "base/db.site"])
    assert data.channels[0].response is not None
    assert len(data.origins) == 1


def test_time_shift_reversal_and_assumed_units(tmp_path):
    data = read(tmp_path, css_tables(calib=-1e9 / samples.SENSITIVITY, segtype="o", tshift=1.5) | PLAIN)
    [channel] = data.channels
    assert (channel.start_time, channel.response.assumed) == (START.timestamp + 1.5, True)
    np.testing.assert_allclose(channel.response.per_metre(FREQUENCIES_HZ), -true_response(), rtol=1e-6)
    assert "velocity is assumed" in data.notices[0]


def test_a_rotated_record_takes_a_horizontals_response(tmp_path):
    tables = css_tables(chan="BHT")
    [channel] = read(tmp_path, tables | PLAIN | {"db.sensor": tables["db.sensor"].replace(b"BHZ", b"BHE")}).channels
    np.testing.assert_allclose(channel.response.per_metre(FREQUENCIES_HZ), true_response(), rtol=1e-6)


def test_a_table_of_amplitudes_and_phases(tmp_path):
    shape = true_response() / (2j * np.pi * FREQUENCIES_HZ)
    rows = "".join(
        f"{f} {abs(h) / 7} {np.angle(h, deg=True)} 0 0\n" for f, h in zip(FREQUENCIES_HZ, shape, strict=True)
    )
    [channel] = read(
        tmp_path, css_tables() | PLAIN | {"abc.paz": f"measured      1 sensor       fap    us\n4\n{rows}"}
    ).channels
    np.testing.assert_allclose(channel.response.per_metre(FREQUENCIES_HZ), true_response(), rtol=1e-6)


def test_berkeley_against_its_seed_response(shared):
    folder = shared / "formats" / "css" / "bk_1998"
    data = read_inputs([folder / "example_2.wfdisc"])
    channels = {channel.id: channel for channel in data.channels}
    value = channels["BK.BKS..BHZ"].response.per_metre(1 / np.array([20, 100, 250]))
    # These are of the whole SEED response, whose FIR stages add 0.04 %.
    np.testing.assert_allclose(np.abs(value), [2.99561e8, 5.97551e7, 2.15937e7], rtol=4e-4)
    np.testing.assert_allclose(np.angle(value, deg=True), [93.792, 112.916, 152.145], atol=1e-2)
    assert (len(channels), sum(channel.latitude is not None for channel in data.channels)) == (30, 12)
    assert "sensor table has no row for HOPS" in channels[".HOPS..BHZ"].problem
    inventory = obspy.read_inventory(str(next(folder.glob("*.dataless"))))
    seed = inventory.get_response("BK.BKS..BHZ", obspy.UTCDateTime(1998, 8, 12))
    np.testing.assert_allclose(
        seed.get_evalresp_response_for_frequencies(1 / np.array([20, 100, 250]), "DISP"), value, rtol=1e-3
    )


def test_a_database_inside_ah_files(shared):
    data = read_inputs([shared / "formats" / "css" / "col_ah2db"])
    first = next(channel for channel in data.channels if channel.id == ".COL..BHE")
    assert (len(data.channels), data.origins, list(first.samples[:3])) == (6, (), [2209, 2217, 2209])
    assert (first.response.quantity, first.response.assumed) == ("velocity", True)


def test_a_database_without_its_waveforms(shared):
    with pytest.raises(InputError, match="missing for 623 of its 623 rows"):
        read_inputs([shared / "formats" / "css" / "gsn_1999_tables"])


@pytest.mark.parametrize("name", ["test_css.wfdisc", "test_nnsa.wfdisc"])
def test_loose_and_shifted_columns(shared, name):
    folder = shared / "formats" / "css" / "obspy_raw"
    expected = np.loadtxt(folder / "201101311155.10.ascii.gz").reshape(3, -1)
    channels = read_inputs([folder / name]).channels
    assert len(channels) == 6
    for channel in channels:
        np.testing.assert_array_equal(channel.samples, expected["ZEN".index(channel.code[-1])])
        assert "no sensor and instrument tables" in channel.problem


def test_a_filtered_table_finds_its_database_and_keeps_its_doubles(shared):
    data = read_inputs([shared / "events" / "2017-11-19-loyalty-islands" / "css" / "filtered" / "table.wfdisc"])
    assert [channel.id for channel in data.channels if channel.copy > 1] == [".ANMO..LHZ#2"]
    assert {channel.response.quantity for channel in data.channels} == {"displacement"}
    assert data.origins[0].time == pytest.approx(1511104142.9)


def test_records_in_nanometres_come_out_in_metres(shared):
    folder = shared / "reference" / "modes" / "event_a"
    css, seed = (read_inputs([folder / name]).channels[2] for name in ("css_displacement", "overtones.mseed"))
    np.testing.assert_allclose(css.samples - css.samples[0], seed.samples, atol=1e-6 * np.abs(seed.samples).max())
    assert css.units is None
