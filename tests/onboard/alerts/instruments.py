"""A bridge with a full set of instruments, any of which can be lost."""

import copy
import math
import pickle
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto

from keelwatch.onboard.alerts.catalogue import CATALOGUE
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.events import LinesReceived, Tick
from keelwatch.onboard.engine.inline_jobs import run_jobs
from keelwatch.onboard.setup.cross_checks import ALL_CHECKS, CrossCheck
from tests.support.bridge import LINK, Bridge
from tests.support.common import START_S, fix, nmea

GAUGE = {"gauge_id": "7", "gauge_zero_m": 0}
AGAINST_SUDDEN_CHANGE = {CrossCheck.LOG, CrossCheck.COMPASS, CrossCheck.POSITION, CrossCheck.SEA, CrossCheck.GAUGE}


class Feed(StrEnum):
    GNSS = auto()
    GROUND_TRACK = auto()
    """Only the speed and course of the fix."""
    COMPASS = auto()
    SECOND_COMPASS = auto()
    TURN_RATE = auto()
    LOG = auto()
    SOUNDER = auto()
    MOTION = auto()
    WIND = auto()
    WAVES = auto()
    GAUGE = auto()
    WORKER = auto()


class Loss(StrEnum):
    SILENT = auto()
    INVALID = auto()


@dataclass(frozen=True)
class Scene:
    """What her instruments show. By default she is in the first leg in a slight sea, and nothing is amiss."""

    north_m: float = 100
    east_m: float = 0
    ground_kn: float = 8
    course_deg: float = 0
    date: str = "010624"
    heading_deg: float = 0
    second_compass_error_deg: float = 0
    turn_deg_min: float = 0
    log_kn: float = 8
    clearance_m: float = 30
    list_deg: float = 0
    roll_deg: float = 0.3
    roll_period_s: float = 12
    heave_m: float = 0.05
    wind_kn: float = 10
    wind_from_deg: float = 270
    hs_m: float = 0.6
    tp_s: float = 6
    waves_from_deg: float = 270
    level_m: float = 0.3
    faults: dict = field(default_factory=dict)
    """The optional fields of each tick."""
    lost: dict = field(default_factory=dict)
    """The way in which each lost feed is lost."""


INVALID_LINES = {
    Feed.GNSS: ["GPRMC,,V,,,,,,,,,,N"],
    Feed.COMPASS: ["HEHDT,,T"],
    Feed.SECOND_COMPASS: ["HCHDT,,T"],
    Feed.TURN_RATE: ["TIROT,,V"],
    Feed.LOG: ["VWVHW,,T,,M,,N,,K"],
    Feed.SOUNDER: ["SDDBK,,f,,M,,F"],
    Feed.MOTION: ["IIHRM,,,,,V,,,,,", "IIXDR,D,,M,HEAVE"],
    Feed.WIND: ["WIMWD,,T,,M,,N,,M"],
    Feed.WAVES: ["PNORW,060124,100000,3,4,-9,-9,-9,-9,-9,-9,-9,-9,-9,-9,-9"],
    Feed.GAUGE: ["PVTM0,7,01062024,100000,,0.01,1,6.1,0"],
}


def _valid_lines(scene, second, cycle):
    """Return each feed's sentences, without their checksums. The sounding changes a little, or it would be frozen."""
    clock = f"{10 + second // 3600:02d}{second // 60 % 60:02d}{second % 60:02d}"
    east_m = scene.east_m + 0.1 * (cycle % 2)
    rmc = fix(second, scene.north_m, east_m, scene.ground_kn, scene.course_deg, scene.date)[1:-3].split(",")
    if Feed.GROUND_TRACK in scene.lost:
        rmc[7:9] = "", ""
    swing = math.sin(math.tau * cycle / scene.roll_period_s)
    heel_deg = scene.list_deg + scene.roll_deg * swing
    sea = f"{scene.hs_m},-9,-9,-9,-9,{scene.tp_s},-9,{scene.waves_from_deg},-9,{scene.waves_from_deg},-9"
    return {
        Feed.GNSS: [",".join(rmc)],
        Feed.COMPASS: [f"HEHDT,{scene.heading_deg},T"],
        Feed.SECOND_COMPASS: [f"HCHDT,{(scene.heading_deg + scene.second_compass_error_deg) % 360},T"],
        Feed.TURN_RATE: [f"TIROT,{scene.turn_deg_min},A"],
        Feed.LOG: [f"VWVHW,,T,,M,{scene.log_kn},N,,K"],
        Feed.SOUNDER: [f"SDDBK,,f,{scene.clearance_m + 0.01 * (cycle % 2):.2f},M,,F"],
        Feed.MOTION: [
            f"IIHRM,{heel_deg:.2f},{scene.roll_period_s},{scene.roll_deg},{scene.roll_deg},A,,,,,",
            f"IIXDR,D,{scene.heave_m * swing:.3f},M,HEAVE",
        ],
        Feed.WIND: [f"WIMWD,{scene.wind_from_deg},T,,M,{scene.wind_kn},N,,M"],
        Feed.WAVES: [f"PNORW,060124,{clock},3,4,{sea}"],
        Feed.GAUGE: [f"PVTM0,7,01062024,{clock},{scene.level_m},0.01,1,6.1,0"],
    }


class InstrumentedBridge(Bridge):
    """Sends a scene to the engine. It builds no messages, since checking those takes longer than the cycle."""

    def __init__(self, folder, checks=(), **tables):
        """Scenes change at a stroke, as no ship or sea does. So of the checks against that, only those named run."""
        super().__init__(folder, checks=ALL_CHECKS - AGAINST_SUDDEN_CHANGE | set(checks), **tables)
        self.folder = folder
        self.scene = Scene()
        self.cycles = 0

    def show(self, **changes):
        """Change what her instruments show."""
        self.scene = replace(self.scene, **changes)

    def lose(self, *feeds, way=Loss.SILENT):
        """Lose some feeds. One that is already lost stays as it is."""
        self.show(lost=dict.fromkeys(feeds, way) | self.scene.lost)

    def step(self, *gaps_s):
        """Run a cycle after each gap."""
        for gap_s in gaps_s:
            self.second += gap_s
            self.cycles += 1
            self.engine.apply(LinesReceived(self.second, LINK, "", self._lines()))
            self.cycle = self.engine.apply(Tick(self.second, START_S + self.second, **self.scene.faults))
            if Feed.WORKER not in self.scene.lost:
                for done in run_jobs(self.cycle):
                    self.engine.apply(done)

    def wait(self, seconds):
        """Run a cycle each second."""
        self.step(*[1] * seconds)

    def fork(self):
        """Return a bridge that goes on from here by itself."""
        other = copy.copy(self)
        saved = self.engine.whole_state(self.second, START_S + self.second)
        other.engine = Engine.resumed(self.engine.setup, pickle.loads(pickle.dumps(saved)))
        return other

    @property
    def standing(self):
        """The alerts that are shown and still have their cause, by id."""
        return {alert.id: alert for alert in self.cycle.result.alerts.shown if alert.state.has_cause}

    def is_told(self, alert_id):
        """Tell whether an alert stands, or a graver one that hides it."""
        return alert_id in self.standing or any(map(self.is_told, CATALOGUE[alert_id].hidden_by))

    def _lines(self):
        lines = []
        for feed, valid in _valid_lines(self.scene, self.second, self.cycles).items():
            if feed not in self.scene.lost:
                lines += valid
            elif self.scene.lost[feed] is Loss.INVALID:
                lines += INVALID_LINES[feed]
        return [nmea(line).encode() for line in lines]
