"""What the benchmarks share: shops, clocks, and a fresh process for each measurement."""

from __future__ import annotations

import multiprocessing
import os
import random
import resource
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from typing import Any

from bellman.studies.families import FAMILIES
from discrete import Shop


def shops(
    types: Iterable[int], pieces: int, each: int, seed: int, families: Iterable[str] = FAMILIES
) -> Iterator[tuple[str, Shop]]:
    """Three-machine shops of each family. A seed gives the same times at every size."""
    for family in families:
        for k in types:
            for number in range(each):
                rng = random.Random(f"{seed}/{family}/{k}/{number}")
                yield family, FAMILIES[family](rng, 3, k, pieces)


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """What ``work`` returns, and the seconds that it took."""
    start = time.perf_counter()
    return work(*arguments), time.perf_counter() - start


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def _quietly(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # HiGHS prints from C
    return work(*arguments), peak_megabytes()


def _limit_memory() -> None:
    """To half of the machine's, so that a solver that runs away takes nothing else with it."""
    if sys.platform == "linux":  # elsewhere the limit is refused or ignored
        half = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
        now, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
        if now == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (half, ceiling))


def _fresh_process() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _limit_memory)


def isolated(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """What ``work`` returns in a fresh process, and that process's peak memory."""
    with _fresh_process() as process:
        return process.submit(_quietly, work, *arguments).result()


def isolated_each(work: Callable[[Any], Any], items: list[Any]) -> tuple[list[Any], float]:
    """The same for each item in turn. A crash gives ``None``, and another process takes over."""
    found: list[Any] = []
    peak = 0.0
    while len(found) < len(items):
        with _fresh_process() as process:
            try:
                for item in items[len(found) :]:
                    result, memory = process.submit(_quietly, work, item).result()
                    found.append(result)
                    peak = max(peak, memory)
            except (BrokenProcessPool, MemoryError):
                found.append(None)
    return found, peak


def table(title: str, header: list[str], rows: Iterable[Iterable[object]]) -> None:
    """Print a Markdown table, a row at a time."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'--:|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def duration(seconds: float) -> str:
    """Seconds or milliseconds, to about three digits."""
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"
