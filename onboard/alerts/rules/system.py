"""Rules for the daemon's own faults: links, files, storage, models and jobs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from keelwatch.onboard.advice.advisor import Advice
from keelwatch.onboard.alerts.catalogue import AlertId
from keelwatch.onboard.alerts.conditions import ABSENT, PRESENT, Condition, Conditions, present
from keelwatch.onboard.fusion.entries.commands import EntryName
from keelwatch.onboard.fusion.entries.manual_inputs import HeldEntry, LoadingInForce


@dataclass(frozen=True)
class SystemFaults:
    closed_links: Sequence[str]
    flooded_links: Sequence[str]
    unwritten: str | None
    """What cannot be stored."""
    refused_files: Sequence[str]
    """Why each was refused."""
    refused_configuration: str | None
    has_lost_entries: bool
    held_entries: Mapping[EntryName, HeldEntry]
    lapsed_entries: Sequence[EntryName]
    has_job_fault: bool


def link_conditions(faults: SystemFaults) -> Conditions:
    """Yield the conditions of the inputs' and outputs' links."""
    yield AlertId.INPUT_LOST, _naming(faults.closed_links)
    yield AlertId.INPUT_FLOODED, _naming(faults.flooded_links)


def system_conditions(faults: SystemFaults, loading: LoadingInForce, advice: Advice) -> Conditions:
    """Yield the conditions that count even alongside."""
    failed = advice.failed_models
    configuration = faults.refused_configuration
    yield AlertId.MODEL_FAILED, present(risk=" and ".join(failed)) if failed else ABSENT
    yield AlertId.WORK_FAILED, PRESENT if faults.has_job_fault else ABSENT
    yield AlertId.STORAGE_FAILED, present(what=faults.unwritten) if faults.unwritten else ABSENT
    yield AlertId.FILE_REFUSED, present(fault=". ".join(faults.refused_files)) if faults.refused_files else ABSENT
    yield AlertId.RELOAD_REFUSED, present(fault=configuration) if configuration else ABSENT
    yield AlertId.ENTRIES_LOST, PRESENT if faults.has_lost_entries else ABSENT
    yield AlertId.ENTRY_HELD, _held(faults.held_entries)
    yield AlertId.ENTRY_LAPSED, _naming(faults.lapsed_entries)
    yield AlertId.LOADING_REFUSED, present(fault=loading.refusal) if loading.refusal else ABSENT
    yield AlertId.PREPARING, _preparing(loading)


def _naming(names: Sequence[str]) -> Condition:
    return present(names=" and ".join(names)) if names else ABSENT


def _held(entries: Mapping[EntryName, HeldEntry]) -> Condition:
    if not entries:
        return ABSENT
    return present(names=" and ".join(entries), why="; ".join(entry.reason for entry in entries.values()))


def _preparing(loading: LoadingInForce) -> Condition:
    if loading.awaited is None or loading.refusal:
        return ABSENT
    return present(deeper=f", {loading.deeper_m:.2f} m deeper" if loading.deeper_m > 0 else "")
