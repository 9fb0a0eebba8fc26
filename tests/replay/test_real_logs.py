"""Real logs, each on a vessel like the one that made it."""

import pytest

import keelwatch
from keelwatch.replay.player import Player
from tests.support.common import nmea, shared, write_tables

pytestmark = pytest.mark.usefixtures("remembered_cells")


def vessel(folder, length_m, beam_m, draught_m, gm_m, **more):
    particulars = {"name": "Test", "length_m": length_m, "beam_m": beam_m, "block_coefficient": 0.5}
    loading = {"draught_fore_m": draught_m, "draught_aft_m": draught_m, "gm_m": gm_m}
    tables = {"vessel": particulars | {"moulded_depth_m": draught_m + beam_m / 3} | more, "loading": loading}
    limits = {"list_deg": 30, "roll_deg": 40} if length_m < 20 else None  # a yacht heels under sail
    return keelwatch.load(
        write_tables(folder, tables | {"sea": {"hs_m": 0.1, "tp_s": 4, "from_deg": 0}, "limits": limits})
    )


def yacht(folder):
    return vessel(folder, 12, 4, 1.2, 1.2, transducer_above_keel_m=1.0)


def raised(setup, *logs):
    """Each alert that is raised, with the state at the time."""
    cycles = Player(setup, logs)
    return [
        (message, cycle.state)
        for cycle in cycles
        for alert, message in zip(cycle.result.alerts.changed, cycle.alert_changes, strict=True)
        if alert.is_newly_raised
    ]


@pytest.mark.long
@pytest.mark.parametrize(
    ("pattern", "particulars"),
    [
        ("sikuliaq_2018/*.log", (72, 15.8, 5.9, 1.2)),
        ("palmer_2014/*.log", (85, 18.3, 6.8, 1.2)),
        ("vdrplayer_hakefjord.log", None),
        ("rob_la_reveuse.log", None),
        ("avnav_20160815.log", None),
        ("gpsd_bundg_zeus_9.log", None),
        ("gpsd_sounder.log", None),
        ("gpsd_saab-r4.log", None),
    ],
)
@pytest.mark.safety
def test_a_real_log_raises_no_alarm_and_no_doubt_of_its_sensors(tmp_path, pattern, particulars):
    setup = vessel(tmp_path, *particulars) if particulars else yacht(tmp_path)
    alerts = [alert for alert, _ in raised(setup, *sorted(shared("data/logs").glob(pattern)))]
    doubts = "sensor_frozen", "sources_disagree"
    assert [alert["text"] for alert in alerts if alert["priority"] == "alarm" or alert["id"] in doubts] == []


def plaka(folder, first, last, depth_m=None):
    """Some of its soundings, with what comes between; the middle 30 may be replaced."""
    lines, count = [], 0
    for line in shared("data/logs/signalk_plaka.log").read_text().splitlines():
        count += "DBT" in line
        is_spliced = depth_m and "DBT" in line and abs(2 * count - first - last) < 30
        lines += [nmea(f"IIDBT,,f,{depth_m},M,,F") if is_spliced else line] * (first <= count < last)
    (folder / "plaka.log").write_text("\n".join(lines))
    return folder / "plaka.log"


@pytest.mark.long
@pytest.mark.safety
def test_plakas_false_echoes_are_cautions_and_only_lasting_shallows_alarm(tmp_path):
    """She shoals steadily to 1.7 m at 12:03. All the other low soundings are runs of up to 10 s."""
    alerts = raised(
        vessel(tmp_path, 12, 4, 1.8, 1.2, transducer_above_keel_m=1.7), shared("data/logs/signalk_plaka.log")
    )
    assert [state["time"][11:16] for alert, state in alerts if alert["priority"] == "alarm"] == ["12:03"]
    assert sum(alert["id"] == "sudden_shoal" for alert, _ in alerts) > 10


def test_a_real_shoal_spliced_into_plaka_alarms(tmp_path):
    alarms = [
        [
            alert["id"]
            for alert, _ in raised(yacht(tmp_path), plaka(tmp_path, 0, 80, depth_m))
            if alert["priority"] == "alarm"
        ]
        for depth_m in (None, 1.3)
    ]
    assert alarms == [[], ["low_clearance"]]
