"""Tells the person waiting what the build is doing."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console

console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
errors = Console(highlight=False, markup=False, emoji=False, soft_wrap=True, stderr=True)


@contextmanager
def stage(text: str) -> Iterator[None]:
    """Announce a piece of work, and say how long it took if that was noticeable."""
    console.print(f"{text} ...")
    start = time.perf_counter()
    yield
    if (seconds := time.perf_counter() - start) > 2:
        console.print(f"  {text}: {seconds:.0f} s", style="dim")
