"""A log that cannot be flooded."""

import logging
import time
from dataclasses import dataclass

MOST_LOGGED_A_MINUTE = 20


@dataclass
class _Minute:
    began_s: float
    count: int = 0


class RateLimit(logging.Filter):
    """Limits each kind of message. The next one that passes says how many did not."""

    def __init__(self) -> None:
        super().__init__()
        self._minutes: dict[tuple[str, int], _Minute] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        now_s = time.monotonic()
        minute = self._minutes.setdefault((record.pathname, record.lineno), _Minute(now_s))
        if now_s - minute.began_s > 60:
            left_out = minute.count - MOST_LOGGED_A_MINUTE
            if left_out > 0:
                record.msg = f"{record.msg} ({left_out} like this were left out)"
            minute.began_s = now_s
            minute.count = 0
        minute.count += 1
        return minute.count <= MOST_LOGGED_A_MINUTE
