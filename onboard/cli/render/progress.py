"""Progress of long work, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from keelwatch.onboard.cli.render.terminal import remark


@contextmanager
def progress_bar(task: str, unit: str) -> Iterator[Callable[[float, int], None]]:
    """Yield a function to be told how much is done and how much there is.

    Nothing is shown until it is first called. Without a terminal it prints a line for each fifth, and no bar.
    """
    console = Console(stderr=True)
    columns = (task, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    row = bar.add_task(task)
    printed_fifths: set[int] = set()

    def progress(done: float, total: int) -> None:
        if console.is_terminal:
            bar.start()
            bar.update(row, completed=done, total=total)
            return
        fifth = int(5 * done / total)
        if fifth not in printed_fifths:
            printed_fifths.add(fifth)
            remark(f"{task}: {round(done, 1):g} of {total} {unit}")

    try:
        yield progress
    finally:
        if bar.live.is_started:
            bar.stop()
