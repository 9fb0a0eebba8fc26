"""The whole state of a core as JSON, so that each part of a recording replays exactly without those before it.

Only the software that wrote one can read it. Reading makes bare objects of Keelwatch's own classes and runs no code.
"""

import base64
import math
import sys
from collections import Counter, defaultdict, deque
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np

from keelwatch.onboard.advice.capsize.measures import Measurer
from keelwatch.onboard.engine.core import Core
from keelwatch.onboard.setup.setup import Setup

_MAPPINGS: dict[str, Any] = {"dict": dict, "Counter": Counter, "defaultdict": lambda pairs: defaultdict(dict, pairs)}


def _given(setup: Setup) -> dict[str, object]:
    """What is made again from the recorded files."""
    parts = {
        "ship": setup.ship,
        "sensors": setup.config.sensors,
        "sea": setup.environment.sea,
        "tide": setup.environment.tide,
    }
    return {"setup": setup, "motion": setup.keel_motion} | {name: part for name, part in parts.items() if part}


def encode(core: Core) -> Any:
    given, seen = {id(part): name for name, part in _given(core.advisor.setup).items()}, dict[int, int]()

    def own(value: Any) -> Any:
        kind = type(value)
        name = f"{kind.__module__}:{kind.__name__}"
        if not name.startswith("keelwatch."):
            raise TypeError(f"{name} cannot be saved")
        if isinstance(value, Enum | tuple):
            return ["made", name, value.name if isinstance(value, Enum) else list(map(any_of, value))]
        if id(value) in seen:
            return ["same", seen[id(value)]]
        seen[id(value)] = len(seen)
        kept = (key for key in vars(value) if not isinstance(getattr(kind, key, None), cached_property))
        return ["object", name, {key: any_of(getattr(value, key)) for key in kept}]

    def any_of(value: Any) -> Any:
        kind = type(value)
        if value is None or kind in (bool, int, str) or (kind is float and math.isfinite(value)):
            return value
        if kind is float:
            return ["float", repr(value)]
        if kind in (list, tuple, deque):
            return [kind.__name__, list(map(any_of, value)), getattr(value, "maxlen", None)]
        if kind.__name__ in _MAPPINGS:
            return [kind.__name__, [[any_of(key), any_of(each)] for key, each in value.items()]]
        if kind is bytes or isinstance(value, np.ndarray | np.generic):
            array = np.frombuffer(value, np.uint8) if kind is bytes else np.asarray(value)
            how = "bytes" if kind is bytes else "array" if kind is np.ndarray else "scalar"
            return [how, array.dtype.str, array.shape, base64.b64encode(array.tobytes()).decode()]
        if kind is Setup or id(value) in given:
            return ["given", given.get(id(value), "setup")]
        return ["given", "measurer"] if kind is Measurer else own(value)

    return any_of(core)


def _class(name: str) -> Any:
    module, _, kind = name.partition(":")
    found = getattr(sys.modules[module], kind)
    if not (isinstance(found, type) and found.__module__.startswith("keelwatch.")):
        raise TypeError(f"{name} is not Keelwatch's")
    return found


def decode(saved: Any, setup: Setup) -> Core:
    """Raises LookupError, TypeError or ValueError."""
    given, seen = _given(setup) | {"measurer": Measurer(setup)}, list[object]()

    def any_of(item: Any) -> Any:
        match item:
            case ["float", text]:
                return float(text)
            case ["list" | "tuple" | "deque" as kind, parts, most]:
                values = list(map(any_of, parts))
                return values if kind == "list" else tuple(values) if kind == "tuple" else deque(values, most)
            case [kind, pairs] if kind in _MAPPINGS:
                return _MAPPINGS[kind]({any_of(key): any_of(each) for key, each in pairs})
            case ["bytes" | "array" | "scalar" as kind, dtype, shape, text]:
                array = np.frombuffer(base64.b64decode(text), dtype).reshape(shape).copy()
                return array.tobytes() if kind == "bytes" else array if kind == "array" else array[()]
            case ["given", name]:
                return given[name]
            case ["same", number]:
                return seen[number]
            case ["made", name, parts]:
                return (
                    _class(name)[parts] if isinstance(parts, str) else tuple.__new__(_class(name), map(any_of, parts))
                )
            case ["object", name, fields]:
                seen.append(made := object.__new__(_class(name)))
                vars(made).update({key: any_of(each) for key, each in fields.items()})
                return made
        return item

    if not isinstance(core := any_of(saved), Core):
        raise TypeError("not a core")
    return core
