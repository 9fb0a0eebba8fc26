import gzip
import io
import zipfile
from datetime import UTC, datetime

import pytest
from geographiclib.geodesic import Geodesic

import keelwatch
from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.routes.route_files import read_route, with_depths
from tests.support.common import file, shared, write_coaster

CHANNEL = "name,lat,lon,depth_m\nØrsund,54.5,8.25,11.5\nEnd,54.6,8.25,\n"
GPX = '<?xml version="1.0" encoding="{}"?><gpx xmlns="urn:x"><rte>{}</rte></gpx>'.format
POINTS = '<rtept lat="54.5" lon="8.25"><name>Ørsund</name></rtept><rtept lat="54.6" lon="8.25"><name>End</name></rtept>'
NOON = datetime(2024, 6, 1, 12, tzinfo=UTC)


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()


def points(route):
    return [(p.name, pytest.approx(p.latitude_deg), pytest.approx(p.longitude_deg), p.depth_m) for p in route.waypoints]


@pytest.mark.parametrize(
    "content",
    [
        CHANNEL.encode("utf-8-sig"),
        CHANNEL.encode("utf-16"),
        CHANNEL.replace("\n", "\r\n").encode("cp1252"),
        CHANNEL.replace(",", ";").replace(".", ","),
        CHANNEL.replace(",", "\t"),
        "Approach channel,,,\n\n" + CHANNEL.replace("name,lat,lon,", "Name, LATITUDE ,Long,") + ",,,\n",
        gzip.compress(CHANNEL.encode(), mtime=0),
        zipped(channel=CHANNEL),
        CHANNEL.replace("54.5,8.25", "54°30.0'N,008°15'E").replace("54.6,8.25", "N54 36,00815.00E"),
        CHANNEL.replace("54.5,8.25", "54-30N,8.25 E").replace("54.6,8.25", "54°36′00″ n,8 15"),
    ],
    ids=range(10),
)
def test_a_channel_reads_the_same_however_it_was_saved(tmp_path, content):
    assert points(read_route(file(tmp_path, content))) == [("Ørsund", 54.5, 8.25, 11.5), ("End", 54.6, 8.25, None)]


@pytest.mark.parametrize(("text", "degrees"), [("0 30 S", -0.5), ("-0 30", -0.5), ("S 33°45.6'", -33.76)])
def test_south_is_negative_even_within_a_degree_of_the_equator(tmp_path, text, degrees):
    route = read_route(file(tmp_path, CHANNEL.replace("54.5", text)))
    assert route.waypoints[0].latitude_deg == pytest.approx(degrees)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-1"])
def test_depths_are_joined_to_a_route_by_name(tmp_path, encoding):
    route = read_route(file(tmp_path, GPX(encoding, POINTS).encode(encoding)))
    joined = with_depths(route, file(tmp_path, "name;depth_m\nØRSUND;11,5\nElsewhere;3\n", "depths"))
    assert points(joined) == [("Ørsund", 54.5, 8.25, 11.5), ("End", 54.6, 8.25, None)]
    with pytest.raises(InputError, match="names no waypoint"):
        with_depths(route, file(tmp_path, "name,depth_m\nElsewhere,3\n"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CHANNEL.replace("11.5", "nan"), "line 2: depth_m is 'nan'"),
        (CHANNEL.replace("11.5", "11,5"), "line 2: has more cells"),
        (CHANNEL.replace("54.6", "154.6"), "line 3: lat is 154.6"),
        (CHANNEL.replace("54.6", "54 61 N"), "line 3: lat is 54 61 N"),
        (CHANNEL.replace("54.6", "8 15 E"), "line 3: lat is 8 15 E"),
        (CHANNEL.replace("depth_m", "depth_ft"), "name,lat,lon,depth_m"),
        ("", "no header"),
        ("line,lat,lon\na,1,1\na,1,2\nb,2,1\n", "'a', 'b'. Set channel.route"),
        (GPX("utf-8", POINTS)[:-20], "not whole XML"),
        (GPX("utf-8", "<a>" * 100 + "</a>" * 100), "nested more than 64"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "entities"),
        ("<gpx><trk/></gpx>", "Export a route"),
        (zipped(a="1", b="2"), "zip of 2 files"),
    ],
    ids=range(13),
)
def test_a_bad_route_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_route(file(tmp_path, content))


@pytest.mark.parametrize(
    ("name", "count", "second"),
    [
        ("routes-rtz/NCA_Bergen_Fedjeosen_In_20250731.rtz", 18, (60.7351497, 4.72259783)),
        ("routes-rtz/RTZ1.0MandatoryElementsAndAttributes.rtz", 6, (22.2433308, -158.686186)),
        ("routes-rtz/RTZ1.2AllOptionalElementsAndAttributes.rtz", 6, (36.4667, 140.6500833333)),
        ("routes-gpx/opencpn_foo.gpx", 13, (65.542341409, 22.288475364)),
    ],
)
def test_a_real_route_has_its_positions_and_no_depths_so_its_risk_is_unknown(tmp_path, name, count, second):
    found = points(read_route(shared(f"data/{name}")))
    assert len(found) == count
    assert found[1][1:] == (*second, None)
    setup = keelwatch.load(write_coaster(tmp_path, channel={"file": shared(f"data/{name}")}))
    assert keelwatch.plan(setup, NOON)["ukc"]["reason"] == "no depth for a leg ahead"
    assert "no depth for" in setup.findings.warnings[-1]


@pytest.mark.parametrize(("bar_m", "status"), [(12, "unknown"), (4.5, "alarm")])
def test_a_leg_without_a_depth_is_unknown_unless_another_already_alarms(tmp_path, bar_m, status):
    config = write_coaster(tmp_path)
    file(tmp_path, f"name,lat,lon,depth_m\nA,54,8,{bar_m}\nB,54.01,8,\nC,54.02,8,\n", "channel.csv")
    setup = keelwatch.load(config)
    assert [keelwatch.plan(setup, NOON, speed_kn=speed)["ukc"]["status"] for speed in (None, 8)] == [status] * 2
    assert "open" not in {step["state"] for step in keelwatch.windows(setup, NOON, 1)["steps"]}


def test_a_route_across_180_degrees_goes_the_short_way(tmp_path):
    config = write_coaster(tmp_path)
    file(tmp_path, "name,lat,lon,depth_m\nA,16 48 S,179 59 E,12\nB,16 48 S,179 58 W,\n", "channel.csv")
    length_m = Geodesic.WGS84.Inverse(-16.8, 180 - 1 / 60, -16.8, -180 + 2 / 60)["s12"]
    ukc = keelwatch.plan(keelwatch.load(config), NOON, speed_kn=6)["ukc"]
    assert ukc["status"] == "ok"
    assert ukc["duration_s"] == pytest.approx(length_m / (6 * 1852 / 3600), abs=1)
