"""A whole figure for each kind of result, and saving it."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import matplotlib
from matplotlib.figure import Figure

from bellman.continuous import StepFunction
from bellman.control import Costates, Relaxed
from bellman.display.plots import control
from bellman.display.plots.errors import plot_errors, plot_runs, plot_sweep
from bellman.display.plots.frontier import plot_frontier
from bellman.display.plots.gantt import plot_gantt
from bellman.display.plots.phi import plot_phi
from bellman.display.plots.queues import plot_queues
from bellman.display.plots.tradeoff import plot_tradeoff
from bellman.files.output import PathLike, replacing
from bellman.studies.frontier import Frontier
from bellman.studies.solution import Solution
from bellman.studies.study import Study
from bellman.studies.sweep_result import Sweep
from bellman.studies.tradeoff import Tradeoff
from discrete import Evaluation, InputError, Shop
from discrete.errors import quoted

Panel: TypeAlias = tuple[Callable[..., Any], float]  # what draws on ``ax``, and its height

_UNDATED: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
}


def picture_format(path: PathLike) -> str:
    """The format that the name of ``path`` asks for."""
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in _UNDATED:
        raise InputError(f"cannot draw to {path}: the name must end in .png, .svg or .pdf")
    return suffix


def _gantt(shop: Shop, plan: Any) -> Panel:
    legend = min(15, len(shop.parts) + 2) * 0.2
    return partial(plot_gantt, shop, plan), 1 + max(0.45 * min(len(shop.machines), 30), legend, 1.2)


def _schedule(shop: Shop, plan: Any) -> list[Panel]:
    """The Gantt chart, and under it the queues if there can be any."""
    queues = len(shop.machines) - 1
    waiting = partial(plot_queues, shop, plan), 1.2 + max(0.55 * min(queues, 24), 0.8)
    return [_gantt(shop, plan), *[waiting] * bool(queues and not shop.no_wait)]


def panels(result: Any) -> list[Panel]:
    """The pictures of a result, from top to bottom."""
    match result:
        case Solution(shop=shop, continuous=fluid):
            best = result.any_order or result.exact
            found = _schedule(shop, best.plan)
            if isinstance(fluid.phi, StepFunction):
                found.append((partial(plot_phi, shop, fluid.phi), 4.4))
            return found
        case Evaluation():
            return _schedule(result.shop, result.plan)
        case Costates() | Relaxed():
            return [(partial(control.plot_control, result), control.HEIGHT)]
        case Study():
            found = [(partial(plot_errors, result, relative=r), 3.6) for r in (True, False)]
            return found + [(partial(plot_runs, result), 2.8)] * result.shop.has_setups
        case Frontier():
            return [(partial(plot_frontier, result), 4.2)]
        case Tradeoff():
            return [(partial(plot_tradeoff, result), 4.2)]
        case Sweep():
            return [(partial(plot_sweep, result), 4.6)]
    raise InputError(f"there is no picture of {quoted(type(result).__name__)}")


def stacked(chosen: list[Panel]) -> Figure:
    """A figure of these panels, which needs no display."""
    heights = [height for _, height in chosen]
    drawn = Figure(figsize=(11, sum(heights)), layout="constrained")
    parts = drawn.subfigures(len(chosen), squeeze=False, height_ratios=heights)
    for (draw, _), part in zip(chosen, parts.flat):
        draw(ax=part.subplots())
    return drawn


def figure(result: Any) -> Figure:
    """The figure that ``--plot`` draws for a solution, evaluation, study, frontier or sweep."""
    return stacked(panels(result))


def rendered(drawn: Figure, kind: str) -> bytes:
    """The bytes of a picture file, the same on every run."""
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "bellman", "hatch.linewidth": 0.5}):
        drawn.savefig(buffer, format=kind, dpi=110, metadata=_UNDATED[kind], facecolor="white")
    return buffer.getvalue()


def save(result: Any, path: PathLike, *, inputs: Iterable[Any] = ()) -> None:
    """Write a result's figure as PNG, SVG or PDF, by the name of ``path``."""
    kind = picture_format(path)
    with replacing(path, inputs=inputs) as draft:
        draft.write_bytes(rendered(figure(result), kind))
