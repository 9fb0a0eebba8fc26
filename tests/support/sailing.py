"""The coaster really under way, with honest instruments whose readings a test can falsify."""

import cmath
import math
import random

from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.events import LinesReceived, Tick
from keelwatch.onboard.engine.inline_jobs import cycle_with_jobs
from keelwatch.onboard.setup.cross_checks import ALL_CHECKS
from tests.support.bridge import LINK, Bridge
from tests.support.common import KNOT, START_S, fix, nmea

LONG_CHANNEL = "name,lat,lon,depth_m\nOuter,54,8,14\nBar,54.05,8,7.5\nInner,54.06,8,12\nQuay,54.07,8,\n"


def clock(second):
    return f"{10 + second // 3600:02d}{second // 60 % 60:02d}{second % 60:02d}"


def wave_report(second, hs_m, tp_s=9, from_deg=270, date="060124"):
    return nmea(f"PNORW,{date},{clock(second)},3,4,{hs_m:.2f},-9,-9,-9,-9,{tp_s},-9,{from_deg},-9,{from_deg},-9")


def gauge_report(second, level_m):
    return nmea(f"PVTM0,7,01062024,{clock(second)},{level_m:.2f},0.01,1,6.1,0")


class Sailing(Bridge):
    """Set `speed_kn`, `heading_deg` and `current_kn` for the truth. The attributes after them are faults."""

    def __init__(self, folder, **tables):
        super().__init__(folder, **{"checks": ALL_CHECKS, "legs": LONG_CHANNEL} | tables)
        self.speed_kn = 8.0
        self.heading_deg = 0.0
        self.current_kn = 0j
        """North + i east."""
        self.place_m = 100 + 0j
        self.log_error_kn = 0.0
        self.compass_error_deg = 0.0
        self.fix_error_m = 0j
        self.fix_delay_s = 0
        self.clock_error_s = 0
        self.log_has_sign = True
        self.stuck = {}
        """For the name of a sentence, the line that is sent in its place, or None for no line."""
        self.raised = set()
        self.statuses = set()
        self._noise = random.Random(1)

    def sail(self, seconds, more=lambda second: (), **each_second):
        """Sail on, and return the last state. `each_second` is added to the attributes of those names."""
        for _ in range(seconds):
            for name, step in each_second.items():
                setattr(self, name, getattr(self, name) + step)
            self.second += 1
            self.sent = self._sentences()
            lines = [line for line in (self.sent | self.stuck).values() if line]
            lines += more(self.second)
            self.engine.apply(LinesReceived(self.second, LINK, "", [line.encode() for line in lines]))
            self.cycle = cycle_with_jobs(self.engine, Tick(self.second, START_S + self.second + self.clock_error_s))
            self.raised |= {alert.id for alert in self.cycle.result.alerts.changed if alert.state.has_cause}
            self.statuses.add(self.cycle.result.advice.grounding.status.value)
        self.state = self.cycle.state
        return self.state

    def restart(self, stopped_s=5):
        """Stop the engine while she sails on, and start another from what it saved."""
        saved = self.lasting_state()
        self.second += stopped_s
        self.place_m += stopped_s * KNOT * self._over_ground_kn
        self.engine = Engine(self.engine.setup, saved.after_restart(self.second, stopped_s))

    @property
    def _over_ground_kn(self):
        return cmath.rect(self.speed_kn, math.radians(self.heading_deg)) + self.current_kn

    def _sentences(self):
        ground_kn = self._over_ground_kn
        self.place_m += KNOT * ground_kn
        shown_m = self.place_m + self.fix_error_m - self.fix_delay_s * KNOT * ground_kn
        course_deg = math.degrees(cmath.phase(ground_kn)) % 360
        heading_deg = self.heading_deg + self.compass_error_deg + self._noise.gauss(0, 0.3)
        log_kn = self.speed_kn + self.log_error_kn + self._noise.gauss(0, 0.05)
        return {
            "RMC": fix(self.second - self.fix_delay_s, shown_m.real, shown_m.imag, abs(ground_kn), course_deg),
            "HDT": nmea(f"HEHDT,{round(heading_deg, 1) % 360:.1f},T"),
            "VHW": nmea(f"VWVHW,,T,,M,{log_kn if self.log_has_sign else abs(log_kn):.2f},N,,K"),
        }
