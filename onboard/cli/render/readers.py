"""Typed readings of the few fields of a message that a command acts on."""

from dataclasses import dataclass
from typing import NamedTuple

from keelwatch.drivers.json_text import Message


class HeadingAndSpeed(NamedTuple):
    """A true heading and a speed through water."""

    heading_deg: float
    speed_kn: float


@dataclass(frozen=True)
class BridgeAdvice:
    """What someone on the bridge would act on in one state."""

    time: str
    alert_ids: tuple[str, ...]
    unacknowledged_ids: tuple[str, ...]
    """The alerts that wait to be acknowledged, whether or not their cause has passed."""
    safer: HeadingAndSpeed | None
    """What to steer against capsize."""
    is_grounding_alarm: bool
    advised_speed_kn: float | None
    """The speed to make against grounding."""


@dataclass(frozen=True)
class CommandReply:
    refusal: str | None
    """Why the command was not obeyed."""
    is_held: bool
    in_force: str | None
    """A sentence, for a command about an entry."""


def read_advice(state: Message) -> BridgeAdvice:
    """Read the alerts and the advised actions from a `state` message."""
    alerts = state["alerts"]
    safer = state["capsize"]["safer"]
    return BridgeAdvice(
        time=state["time"],
        alert_ids=tuple(alert["id"] for alert in alerts),
        unacknowledged_ids=tuple(alert["id"] for alert in alerts if alert["state"] in ("unacknowledged", "rectified")),
        safer=HeadingAndSpeed(safer["heading_deg"], safer["speed_kn"]) if safer else None,
        is_grounding_alarm=state["ukc"]["status"] == "alarm",
        advised_speed_kn=state["ukc"]["advised_speed_kn"],
    )


def read_reply(reply: Message) -> CommandReply:
    """Read the daemon's answer to a command. That of an earlier release does not say what is in force."""
    in_force = reply.get("in_force")
    return CommandReply(
        refusal=None if reply["ok"] else str(reply["error"]),
        is_held=bool(reply.get("held")),
        in_force=in_force["text"] if in_force else None,
    )


def has_safe_basin(stability: Message) -> bool:
    """Return whether a stability study holds a safe basin. It has none if there was no sea state."""
    return "basin" in stability
