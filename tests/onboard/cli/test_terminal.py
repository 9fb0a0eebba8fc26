"""What the narrator prints of a run of states, and what it leaves out."""

import pytest

from keelwatch.onboard.cli.render.terminal import Narrator


def state(advised_speed_kn=8.0, alert_state="unacknowledged", status="alarm"):
    """The fields that the narrator reads, of a ship that has a grounding alarm."""
    alert = {"id": "grounding_risk", "priority": "alarm", "state": alert_state, "text": f"Make {advised_speed_kn} kn"}
    return {
        "time": "2024-06-01T10:00:00Z",
        "mode": "under way",
        "inputs": {"speed_through_water_kn": {"value": 12.0}},
        "ukc": {
            "status": status,
            "reason": None,
            "touch_probability": 0.01,
            "segments": [{}],
            "safe_speeds_kn": [[4, 7.5], [9, 9]],
            "advised_speed_kn": advised_speed_kn,
        },
        "capsize": {"status": "unknown", "reason": "no sea state", "probability": None, "safer": None},
        "alerts": [alert],
    }


@pytest.fixture
def tell(capsys):
    """Give one narrator a state, and return the lines that it printed."""
    narrator = Narrator(every=4)

    def printed_for(state):
        narrator.tell(state)
        return capsys.readouterr().out.splitlines()

    return printed_for


def test_the_first_state_is_printed_with_its_alerts(tell):
    assert tell(state()) == [
        "10:00:00  12.0 kn  grounding ALARM (1 in 100), safe 4-7.5 and 9 kn  capsize UNKNOWN (no sea state)",
        "10:00:00  ALARM: Make 8.0 kn",
    ]


def test_a_state_that_does_not_change_is_printed_every_so_often(tell):
    tell(state())
    assert [len(tell(state())) for _ in range(8)] == [0, 0, 0, 1, 0, 0, 0, 1]


def test_a_change_of_status_is_printed_at_once(tell):
    tell(state())
    (line,) = tell(state(status="warning"))
    assert "grounding WARNING" in line


def test_an_alert_is_printed_again_only_when_its_speed_rounds_to_another_knot(tell):
    tell(state(8.0))
    assert tell(state(7.6)) == []
    assert tell(state(7.4)) == ["10:00:00  ALARM: Make 7.4 kn"]


def test_a_rectified_alert_is_cleared_once(tell):
    tell(state())
    assert tell(state(alert_state="rectified")) == ["10:00:00  cleared: grounding risk"]
    assert tell(state(alert_state="rectified")) == []
