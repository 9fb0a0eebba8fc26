"""The coaster's bridge, for tests of the advisor."""

import json

import keelwatch
from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.onboard.engine.advisor import Advisor, Moment
from tests.support.common import START_S, check_message, fix, nmea, write_coaster

HEADING, LOG, DEPTH = nmea("HEHDT,0,T"), nmea("VWVHW,,T,,M,8.0,N,,K"), nmea("SDDPT,9.0,-0.5")


def waves(hs_m, from_deg=270):
    return nmea(f"PNORW,060124,100000,3,4,{hs_m},-9,-9,-9,-9,9,-9,{from_deg},-9,{from_deg},-9")


class Bridge:
    """The advisor, a second at a time."""

    def __init__(self, folder, alongside=False, legs=None, **changes):
        path = write_coaster(folder, **changes)
        if legs:
            (folder / "channel.csv").write_text(legs)
        self.advisor = Advisor(keelwatch.load(path), alongside)
        self.decoder, self.second = NMEA_0183.make_decoder(), 0

    def run(self, seconds, *lines, typed_age_s=None, at=(), **place):
        """`at=None` leaves out the fix."""
        for _ in range(seconds):
            self.second += 1
            for line in lines if at is None else (fix(self.second, **place), *lines):
                self.advisor.hear(self.decoder.decode(line.encode()), self.second)
            self.state = self.advisor.step(Moment(self.second, START_S + self.second, typed_age_s)).state
        check_message(json.loads(json.dumps(self.state, allow_nan=False)))
        return self.state

    @property
    def alerts(self):
        """Those whose cause stands."""
        return {alert["id"]: alert["text"] for alert in self.state["alerts"] if alert["state"] != "rectified"}

    def command(self, name, /, **figures):
        return self.advisor.obey({"command": name, **figures}, self.second, START_S + self.second)["error"]

    def input(self, name):
        return self.state["inputs"][name]["value"], self.state["inputs"][name]["status"]
