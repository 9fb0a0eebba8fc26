"""The answer to an entry: it is refused, held until it is confirmed, or taken."""

import copy
import math
from dataclasses import replace

from keelwatch.drivers.errors import InputError
from keelwatch.onboard.config.loadings import with_loading
from keelwatch.onboard.engine.entering.holding import reason_to_hold
from keelwatch.onboard.engine.entering.in_force import in_force
from keelwatch.onboard.engine.entering.trial import Outcome, Trial
from keelwatch.onboard.engine.events import CommandGiven
from keelwatch.onboard.fusion.entries import refusals
from keelwatch.onboard.fusion.entries.commands import (
    ChooseRoute,
    EnterLoading,
    EnterSea,
    EnterTide,
    EntryChange,
    EntryCommand,
    EntryName,
    Withdraw,
    has_figures,
    parse_command,
)
from keelwatch.onboard.fusion.entries.figures import STATION, SeaFigures, TideSite
from keelwatch.onboard.fusion.entries.manual_inputs import HeldEntry, ManualInputs
from keelwatch.onboard.fusion.entries.replies import Reply
from keelwatch.onboard.fusion.values import BRIDGE, TYPED_SOURCES
from keelwatch.onboard.setup.cross_checks import CrossCheck
from keelwatch.onboard.setup.design import check_loading
from keelwatch.onboard.setup.settings import FusionSettings

_KEYS_SINCE_CHECKS = ("confirm", "at", "entry")
"""A release that did not check its entries refused any command with one of these."""


def answer_entry(
    name: EntryName, event: CommandGiven, before: Outcome, trial: Trial
) -> tuple[Reply, ManualInputs | None]:
    """Return the reply to a command about an entry, and the entries after it unless it was refused."""
    try:
        command = parse_command(event.message)
        assert isinstance(command, EntryCommand)
        entries = _with_checked_change(before, command.change, event)
    except ValueError as error:
        return _unchanged(name, before, Reply(str(error))), None

    after = trial(entries)
    reason = None
    if CrossCheck.ENTRIES in before.setup.checks and _needs_comparing(command):
        reason = reason_to_hold(name, before, after)
    if reason is None:
        entries.settle(name)
        return Reply(in_force=in_force(name, after)), entries

    assert isinstance(event.message, dict)
    held = before.entries.held | {name: HeldEntry(dict(event.message), reason)}
    reply = Reply(f"{reason}. If that is right, repeat it with confirm: true", is_held=True)
    return _unchanged(name, before, reply), replace(before.entries, held=held)


def with_unchecked_entry(entries: ManualInputs, settings: FusionSettings, event: CommandGiven) -> ManualInputs:
    """Return the entries after a command that a release recorded before entries were checked. Raises ValueError."""
    command = parse_command(event.message)
    assert isinstance(command, EntryCommand) and isinstance(event.message, dict)
    if any(key in event.message for key in _KEYS_SINCE_CHECKS):
        raise ValueError("the release that recorded it refused it")
    return _with_change(entries, command.change, STATION, settings, event)


def _needs_comparing(command: EntryCommand) -> bool:
    """Tell whether a command is unconfirmed, and can change a figure in force."""
    change = command.change
    if command.is_confirmed:
        return False
    if isinstance(change, Withdraw):
        return not change.held
    return isinstance(change, ChooseRoute) or has_figures(change)


def _unchanged(name: EntryName, before: Outcome, reply: Reply) -> Reply:
    """Return a reply with what is still in force."""
    why = "The entry is held until it is confirmed." if reply.is_held else "The entry was refused."
    return replace(reply, in_force=replace(in_force(name, before), why=why))


def _with_checked_change(before: Outcome, change: EntryChange, event: CommandGiven) -> ManualInputs:
    """Return the entries after a change. Raises ValueError with the remedy if it cannot be true or cannot be used."""
    site = STATION
    if isinstance(change, EnterSea):
        change = _checked_sea(change, before)
    if isinstance(change, EnterTide):
        site = _site_of(change, before)
        _check_tide(change, site, before)
    entries = _with_change(before.entries, change, site, before.setup.fusion_settings, event)
    if isinstance(change, EnterLoading):
        _check_loading(entries, before)
    return entries


def _with_change(
    entries: ManualInputs, change: EntryChange, site: TideSite, settings: FusionSettings, event: CommandGiven
) -> ManualInputs:
    """Return a copy of the entries with a change made. Raises ValueError with the remedy."""
    changed = copy.deepcopy(entries)
    match change:
        case ChooseRoute():
            changed.choose_route(change, settings, event.received_s)
        case EnterLoading():
            changed.enter_loading(change, settings, event.received_s, event.utc_s)
        case EnterSea():
            changed.enter_sea(change, settings, event.received_s, event.utc_s)
        case EnterTide():
            changed.enter_tide(change, site, settings, event.received_s, event.utc_s)
        case Withdraw():
            changed.withdraw(change)
    return changed


def _checked_sea(change: EnterSea, before: Outcome) -> EnterSea:
    """Return an entered sea, with the figures that it leaves out from the sea in force. Raises ValueError.

    Where an earlier entry counts beside a sensor, they are from that entry.
    """
    sea = before.picture.sea
    if not has_figures(change):
        if sea.value is None or sea.source not in TYPED_SOURCES:
            raise ValueError("Nothing to confirm: no typed sea is in force. Give hs_m, tp_s and from_deg")
        return change
    counted = next((each for each in before.seas if each.source == BRIDGE), sea)
    if counted.value:
        kept = SeaFigures.of(counted.value)
        # A measured spectrum may peak at a longer period than can be entered.
        whole = EnterSea(hs_m=kept.hs_m, tp_s=min(max(kept.tp_s, 1.0), 30.0), from_deg=kept.from_deg)
        change = whole.model_copy(update=change.model_dump(exclude_none=True))
    refusals.check_sea(change)
    return change


def _site_of(change: EnterTide, before: Outcome) -> TideSite:
    if change.at == "station":
        return STATION
    return TideSite.of_ship(before.setup.environment.channel, before.picture.last_place)


def _check_tide(change: EnterTide, site: TideSite, before: Outcome) -> None:
    in_force_now = before.picture.tide
    if change.level_m is None:
        if in_force_now.value is None or in_force_now.source not in TYPED_SOURCES:
            raise ValueError("Nothing to confirm: no typed level is in force. Give level_m")
        return
    tide = before.setup.environment.tide
    refusals.check_level(change.level_m, site.level_m(tide, before.picture.utc_s) if tide else math.nan)


def _check_loading(entries: ManualInputs, before: Outcome) -> None:
    setup = before.setup
    config = with_loading(setup.written, entries.wanted_loading(setup.written))
    try:
        check_loading(setup.path, config, setup.hull, setup.ship.particulars)
    except InputError as error:
        # The fault is in the entry, and not in the configuration's file that the message begins with.
        raise ValueError(error.without_paths().removeprefix(f"{setup.path.name}: ")) from None
