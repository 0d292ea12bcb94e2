"""A small FDSN data centre on the loopback address, with one simulated earthquake and faults to order."""

import io
import threading
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import obspy
from obspy.core import event as qml
from obspy.core import inventory as inv

from scripts import synthetic
from scripts.synthetic_surface import EXAMPLE, EXAMPLE_MODEL, channels

ORIGIN = EXAMPLE.origin
TIME = obspy.UTCDateTime(ORIGIN.time)
COUNTS_PER_M = 1e9
ORIENTATIONS = {"BHZ": (0, -90), "BHN": (0, 0), "BHE": (90, 0)}
# Eight stations all round, and as many again in one crowd.
SITES = {
    name: synthetic.site_at(ORIGIN, name, distance, azimuth)
    for name, distance, azimuth in [
        *((f"R{i}", 40 + 5 * i, 45 * i + 10) for i in range(8)),
        *((f"C{i}", 40 + i / 10, 11 + i / 10) for i in range(8)),
    ]
}
EVENTS = {"big": (TIME, 6.9), "small": (TIME + 900, 4.6)}


@cache
def traces(station):
    site = SITES[station]
    up, transverse = channels(EXAMPLE, [site], EXAMPLE_MODEL, np.random.default_rng(1), 0.005)
    angle = np.radians(site.route.back_azimuth_deg + 270)
    motions = {"BHZ": up.samples, "BHN": transverse.samples * np.cos(angle), "BHE": transverse.samples * np.sin(angle)}
    header = {
        "network": "SY",
        "station": station,
        "delta": up.interval_s,
        "starttime": obspy.UTCDateTime(up.start_time),
    }
    return {
        code: obspy.Trace((COUNTS_PER_M * m).astype(np.int32), header | {"channel": code})
        for code, m in motions.items()
    }


def inventory(*stations):
    response = inv.Response.from_paz([], [], COUNTS_PER_M, input_units="M", output_units="COUNTS")
    made = []
    for name in stations:
        place = SITES[name].latitude, SITES[name].longitude, 0
        sensors = [
            inv.Channel(code, "", *place, 0, azimuth=azimuth, dip=dip, sample_rate=0.25, response=response)
            for code, (azimuth, dip) in ORIENTATIONS.items()
        ]
        made.append(inv.Station(name, *place, channels=sensors))
    return inv.Inventory([inv.Network("SY", made)])


def event(name):
    time, magnitude = EVENTS[name]
    origin = qml.Origin(time=time, latitude=ORIGIN.latitude, longitude=ORIGIN.longitude, depth=1000 * ORIGIN.depth_km)
    described = [qml.EventDescription(f"The {name} one")]
    return qml.Event(origins=[origin], magnitudes=[qml.Magnitude(mag=magnitude)], event_descriptions=described)


def written(thing, form):
    thing.write(file := io.BytesIO(), format=form)
    return file.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        service, query = url.path.split("/")[2], dict(parse_qsl(url.query))
        bulk = [line.split() for line in body.splitlines() if line and "=" not in line]
        self.server.requests.append((service, bulk[0][1] if bulk else None))
        fault = self.server.fault(service, query, bulk)
        if fault == "silence":
            self.server.closing.wait(3)
        elif isinstance(fault, int):
            self.reply(fault, b"" if fault == 204 else b"As ordered")
        elif fault == "rubbish":
            self.reply(200, b"<html>Sign in to this network</html>")
        else:
            content = getattr(self, service)(query, bulk)
            self.reply(200 if content else 204, content, cut=fault == "cut")

    do_POST = do_GET

    def reply(self, status, content, cut=False):
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        if status == 429:
            self.send_header("Retry-After", "7")
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if cut else content)

    def event(self, query, _):
        if "eventid" in query:
            names = [name for name in EVENTS if name == query["eventid"]]
        else:
            start, end = (obspy.UTCDateTime(query[key]) for key in ("starttime", "endtime"))
            least = float(query["minmagnitude"])
            names = [name for name, (time, size) in EVENTS.items() if start <= time <= end and size >= least]
        return written(obspy.Catalog([event(name) for name in names]), "QUAKEML") if names else b""

    def station(self, query, bulk):
        if bulk:
            return written(inventory(bulk[0][1]), "STATIONXML")
        rows = [
            f"SY|{name}||{code}|{site.latitude}|{site.longitude}|0|0|{azimuth}|{dip}|made up|1e9|1|M|0.25|1990-01-01|"
            for name, site in SITES.items()
            for code, (azimuth, dip) in ORIENTATIONS.items()
            if float(query["minradius"]) <= site.route.distance_deg <= float(query["maxradius"])
        ]
        return "\n".join(["#Network|Station|Location|Channel|Latitude|Longitude", *rows]).encode() if rows else b""

    def dataselect(self, _, bulk):
        pieces = [traces(row[1])[row[3]].slice(*map(obspy.UTCDateTime, row[4:])) for row in bulk]
        stream = obspy.Stream([piece for piece in pieces if len(piece)])
        return written(stream, "MSEED") if stream else b""

    def log_message(self, *_):
        pass


@contextmanager
def running():
    """The server. Set its `fault(service, query, bulk)` to give a status, "silence", "cut", "rubbish" or None."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.url = f"http://127.0.0.1:{server.server_port}"
    server.requests, server.fault, server.closing = [], lambda *_: None, threading.Event()
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    try:
        yield server
    finally:
        server.closing.set()
        server.shutdown()
        server.server_close()


@contextmanager
def only_centre(monkeypatch):
    """The running server, with ObsPy's client kept from every other address."""
    from obspy.clients.fdsn import client

    download = client.download_url
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with running() as server:

        def ours_only(url, **options):
            assert url.startswith(f"{server.url}/")
            return download(url, **options)

        monkeypatch.setattr(client, "download_url", ours_only)
        yield server
