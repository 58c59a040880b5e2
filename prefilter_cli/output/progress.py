"""Show how far long work is."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from prefilter_cli.output.terminal import console, say
from prefilter_cli.support.runner import Progress


@contextmanager
def progress_display(*, quiet: bool) -> Iterator[Progress]:
    """Yield a callback that draws a bar on a terminal, and names each task once in a log."""
    seen: list[str] = []

    def log(task: str, done: int, total: int | None) -> None:
        if not quiet and task not in seen:
            seen.append(task)
            say(f"{task}...", stderr=True)

    if quiet or not sys.stderr.isatty():
        yield log
        return
    from rich import progress

    name = progress.TextColumn("{task.description}", markup=False)
    columns = (
        name,
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=console(stderr=True), transient=True) as bar:
        current, seen = bar.add_task("reading", total=None), ["reading"]

        def draw(task: str, done: int, total: int | None) -> None:
            nonlocal current
            if task != seen[0]:  # a bar's total cannot be made unknown again
                bar.remove_task(current)
                current, seen[0] = bar.add_task(task, total=total), task
            bar.update(current, completed=done)

        yield draw
