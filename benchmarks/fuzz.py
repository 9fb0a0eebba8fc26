"""Fuzz each parser with atheris: `python -m benchmarks.fuzz [SECONDS] [PARSER...]`. Two run at a time."""

import dataclasses
import math
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["keelwatch"], exclude=["keelwatch.models", "keelwatch.onboard.setup.design"]):
    from keelwatch.drivers.errors import InputError
    from keelwatch.drivers.files import logs
    from keelwatch.drivers.files.routes import route_files
    from keelwatch.drivers.files.ship import mesh_files, rao_files, stability_files
    from keelwatch.drivers.files.tides import tide_files
    from keelwatch.drivers.files.tides.tide_constituents import TideDefaults
    from keelwatch.drivers.files.waves import sea_files
    from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults
    from keelwatch.drivers.nmea0183 import decoder
    from keelwatch.drivers.nmea0183.framing import LineFramer
    from keelwatch.onboard.config.loader import load_config

from tests.support.common import ROOT, SHARED, fix
from tests.support.wave_samples import SWAN

MAY_BE_NAN = "moments", "from_rad", "swell", "depths_m"  # a direction that is not known; deep water


def require_finite(value):
    if isinstance(value, float | np.ndarray):
        assert np.isfinite(value).all(), value
    elif dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        names = value._fields if hasattr(value, "_fields") else [field.name for field in dataclasses.fields(value)]
        require_finite([getattr(value, name) for name in names if name not in MAY_BE_NAN])
    elif isinstance(value, list | tuple | dict):
        for each in value.values() if isinstance(value, dict) else value:
            require_finite(each)


def sentences(path):
    """With the checksums made right, or the fuzzer would never get past them."""
    reader = decoder.SentenceDecoder()
    lines = LineFramer().feed(path.read_bytes() + b"\n")
    bodies = [line[1:].partition(b"*")[0] for line in lines]
    return [
        reader.decode(line) for line in lines[:1] + [b"$%s*%02X" % (body, decoder.checksum(body)) for body in bodies]
    ]


def seas(path):
    record = sea_files.read_seas(path, SeaDefaults(UTC, 90, station="2"))
    return record, [sea.variance_m2 for sea in record.seas[:2]]


def tides(path):
    tide = tide_files.read_tide(path, TideDefaults(UTC, "m", "NAVD", mean_level_m=1))
    assert not math.isinf(tide.level_m(np.array(1.7e9)))
    return tide


def ship_tables(path):
    for read in (
        stability_files.read_gz,
        stability_files.read_roll_record,
        lambda path: tide_files.read_currents(path, UTC),
    ):
        try:
            return read(path)
        except InputError:
            continue
    return None


def data(pattern, lines=12):
    """The start of each reference file, with each line cut short."""
    found = sorted(path for path in (SHARED / "data").glob(pattern) if path.suffix != ".gz")
    return [b"\n".join(path.read_bytes().split(b"\n")[:lines])[:4000] for path in found]


def one_of_each_sentence():
    lines = [line for log in data("**/*.log", 200) + data("**/*.nmea", 40) for line in log.splitlines()]
    found = {line[line.find(b"$") :][:6]: line[line.find(b"$") :][:300] for line in lines if b"$" in line}
    bands = b"050120,000101,3,0.02,0.01,4,0.1,0.5,0.3,0.1"
    burst = b"$PNORE," + bands + b"".join(b"\n$PNORF," + part + b"," + bands for part in (b"A1", b"B1", b"A2", b"B2"))
    buoy = b"$TSPNA,20150313,230059,1,b,,,3,0.1,0.05,1,2,1\n$TSPMA,20150313,230059,1,b,,,1,0.15,0.05,1,2,2,90,30"
    more = b"$PASHR,1,2,T,3,4,5", b"$PRDID,1,2,3", b"$IIHRM,1,2,3,4,A", b"$PVTM0,1,01062024,100000,1,0,1,1,0"
    return [*found.values(), burst, buoy, *more, *data("logs/ais_methydro.nmea", 9)]


CSV_SEA = b"time,system,hs_m,tp_s,from_deg\n13/06/2024 10:00 PM,a,1,8,90\n13 Jun 2024 23:00Z,a,1,8,90\n"
SWAN_2D = b"SWAN 1\nTIME\n1\nLONLAT\n1\n8 54\nAFREQ\n3\n.1\n.2\n.3\nNDIR\n3\n0\n120\n240\nQUANT\n1\nVaDens\nm\n-99\n"
SWAN_2D += b"20240601.100000\nFACTOR\n1e-3\n1 2 3\n4 5 6\n1 1 1\n"
WAVEWATCH = (
    b"'WAVEWATCH III SPECTRA' 3 3 1 'x'\n.1 .2 .3\n0 2.1 4.2\n20220912 060000\n'a' 1 2\n1 2 1 0 1 0 0.1-100 0 0\n"
)
BULLETIN = b"Cycle : 20240630 18 UTC\n| day & | Hst |\n| 30 23 | 1.0 1 | * 1.0 9.0 90 | |\n+--+\n"
SPOTTER = b'{"data":{"waves":[{"significantWaveHeight":1,"peakPeriod":9,"timestamp":"2024-06-01T10:00Z"}],'
SPOTTER += b'"frequencyData":[{"frequency":[0.1,0.2,0.3],"varianceDensity":[1,2,1],"a1":[0.1,0.2,0.3],'
SPOTTER += b'"b1":[0.1,0.2,0.3],"timestamp":"2024-06-01T10:00Z"}]}}'
SPOTTER_CSV = "Epoch Time," + ",".join(
    f"{n}_{i}" for n in ("f", "varianceDensity", "a1", "b1", "a2", "b2") for i in range(3)
)
SPOTTER_CSV = f"{SPOTTER_CSV}\n1630901521{',.1,.2,.3' * 6}\n".encode()
HISTORICAL = b"YY MM DD hh .03 .04 .05 .06 .07\n96 01 01 00 .1 .2 .3 .2 .1\n"
RAOS = ",".join(rao_files.COLUMNS) + "".join(f"\n0,2,{h},{w},1,0,0,0,0,0" for h in (0, 90, 180) for w in (1, 2))
STL = (
    b"solid x\n" + b"facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 1\nendloop\nendfacet\n" * 4
)
GDF = b"Hull\n1 9.8\n0 1\n4\n" + b"0 0 0 1 0 0 1 1 -1 0 1 -1\n" * 4
TABLES = (
    b"heel_deg,gz_m\n0,0\n10,.1\n20,.2\n30,.1\n",
    b"time,phi\n0,.1\n1,0\n",
    b"time,speed_kn,to_deg\n202406011000,1,9",
)
TIDES = (
    b"date,time,type,height_cm\n13.06.2024,10:00,L,1\n13.06.2024,16:00,H,300\n",
    b'{"data":[{"t":"2015-01-01 00:00","v":"1"},{"t":"2015-01-01 00:06","v":"1"}]}',
)
TIDES += (b'{"harmonic_constituents":[{"name":"M2","amplitude":1,"phase_UTC":2}],"datums":{"MSL":2}}',)
ROUTES = (
    "name,lat,lon,depth_m\nA,54°30.5'N,00815.0E,9\nB,54.6,8.2,\n".encode(),
    b'<gpx><rte><rtept lat="1" lon="2"/></rte></gpx>',
)

PARSERS = {
    "sentences": (sentences, one_of_each_sentence),
    "logs": (
        lambda path: [list(log) for log in logs.open_logs(path, decoder.SentenceDecoder())],
        lambda: [*data("**/*.log", 4), f"2024+153:10:00:00 {fix(0)}".encode()],
    ),
    "ndbc": (seas, lambda: [*data("waves-ndbc/*", 3), HISTORICAL, CSV_SEA]),
    "buoys": (seas, lambda: [*data("waves-datawell/*", 99), SPOTTER, SPOTTER_CSV]),
    "models": (seas, lambda: [SWAN.encode(), SWAN_2D, WAVEWATCH, BULLETIN]),
    "tides": (tides, lambda: [*data("tides-*/*", 14), *TIDES]),
    "routes": (route_files.read_routes, lambda: [*data("routes-*/*", 999), *ROUTES]),
    "tables": (ship_tables, lambda: TABLES),
    "raos": (rao_files.read_raos, lambda: [*data("rao_formats/*/*.[r4]*", 40), RAOS.encode()]),
    "meshes": (
        mesh_files.read_mesh,
        lambda: [STL + b"endsolid", GDF, b"v 0 0 0\nv 1 0 0\nv 0 1 1\n" + b"f 1 2 3\n" * 4],
    ),
    "configuration": (load_config, lambda: [path.read_bytes() for path in ROOT.glob("replay/scenarios/*.toml")]),
}


def fuzz(name, seconds):
    read, seeds = PARSERS[name]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "b}2024-06-01T10h00Z"
        corpus = Path(folder) / "corpus"
        corpus.mkdir()
        for number, seed in enumerate(seeds()):
            (corpus / str(number)).write_bytes(seed)
        warnings.filterwarnings("error", category=RuntimeWarning, module="keelwatch")

        def attempt(content):
            path.write_bytes(content)
            try:
                require_finite(read(path))
            except InputError:
                return

        limits = f"-max_total_time={seconds}", "-timeout=10", "-max_len=4096", f"-artifact_prefix=fuzz-{name}-"
        atheris.Setup([name, str(corpus), *limits], attempt)
        atheris.Fuzz()


def report(name, seconds):
    done = subprocess.run([sys.executable, "-m", "benchmarks.fuzz", "--one", name, seconds], capture_output=True)
    lines = (done.stdout + done.stderr).decode(errors="replace").splitlines()
    found = lines[-1:] if done.returncode == 0 else [line for line in lines if not line.startswith("#")][-40:]
    print(f"{name}:", "\n".join(found), flush=True)
    return done.returncode


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        fuzz(*sys.argv[2:])
    seconds = sys.argv[1] if len(sys.argv) > 1 else "300"
    names = sys.argv[2:] or PARSERS
    with ThreadPoolExecutor(2) as pool:
        sys.exit(max(pool.map(lambda name: report(name, seconds), names)))
