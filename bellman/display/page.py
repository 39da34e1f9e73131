"""The report: one HTML page that needs no network and runs no script."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser

from bellman.display.figures import Panel, panels, rendered, stacked
from bellman.files.output import PathLike, check_target, replacing
from bellman.studies.frontier import Frontier, frontier
from bellman.studies.solution import Solution, answer, model
from bellman.studies.solve import solve
from bellman.studies.study import Study, study
from discrete import Shop
from discrete.budget import Budget, Progress
from discrete.rules import rule_names
from discrete.search import check_supported
from discrete.tables import Displayed, Table, visible

_MOST_ROWS = 200
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 62rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc }
p { white-space: pre-wrap }
#answer > p:first-of-type { background: #eef5fa; border-left: 4px solid #0072b2; padding: .8rem }
img { max-width: 100% }
.table { overflow-x: auto; margin: 1rem 0 }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .7rem; border-bottom: 1px solid #e4e4e4; overflow-wrap: normal }
th { border-bottom-color: #888 }
.formula { margin: .2rem 0 1rem 2rem }
@media print { img, table { break-inside: avoid } }
"""


@dataclass(frozen=True)
class Report(Displayed):
    """A solution, a study and a frontier. After Ctrl-C, the later ones may be ``None``."""

    solution: Solution
    study: Study | None
    frontier: Frontier | None
    title: str = "Flow line report"
    note: str = ""

    def to_dict(self) -> dict[str, Any]:
        """The JSON form: that of the solution, with the study and the frontier inside."""
        return {
            **self.solution.to_dict(),
            "study": self.study and self.study.to_dict(),
            "frontier": self.frontier and self.frontier.to_dict(),
        }

    def html(self) -> str:
        """The whole page."""
        solution = self.solution
        gantt, *phi = panels(solution)
        first, *rest = answer(solution)
        sections = [
            _section("answer", "What to run", [first, gantt, *rest]),
            _section("lots", "The lots", [*filter(None, [self.note]), *solution.shop._blocks()]),
            _section("model", "Bellman's model", [*model(solution), *phi]),
        ]
        for name, heading, result in (
            ("study", "Accuracy as the lots grow", self.study),
            ("frontier", "What each changeover buys", self.frontier),
        ):
            blocks = result._blocks() if result else ["Interrupted before this was begun."]
            words = [block for block in blocks[::-1] if isinstance(block, str)]
            tables = [block for block in blocks if isinstance(block, Table)]
            pictures = panels(result) if result and result.rows else []
            sections.append(_section(name, heading, [*words, *pictures, *tables]))
        title = escape(visible(self.title))
        return (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            '<link rel="icon" href="data:,">\n'
            f"<title>{title}</title><style>{_STYLE}</style></head>\n<body><h1>{title}</h1>\n"
            + "\n".join([*sections, _formulas(solution.shop)])
            + "\n</body></html>\n"
        )

    def save(self, path: PathLike, *, inputs: Iterable[Any] = ()) -> None:
        """Write the page. It takes the place of ``path`` only once it is complete."""
        with replacing(path, inputs=inputs) as draft:
            draft.write_text(self.html(), encoding="utf-8")

    def _blocks(self) -> list[str | Table]:
        return answer(self.solution)[:1]


def report(
    shop: Shop,
    path: PathLike | None = None,
    *,
    title: str = "Flow line report",
    note: str = "",
    max_runs: int | None = None,
    tolerance: Any = 0.01,
    compare: str | Iterable[str] = (),
    time_limit: float | None = 30,
    progress: Progress | None = None,
) -> Report:
    """Solve and study ``shop``, find its frontier, and write the page to ``path`` if one is given.

    The three share ``time_limit``; the other options go to those that take them. ``note`` stands
    above the table of lots.
    """
    if path is not None:
        check_target(path)
    budget = Budget(time_limit)
    check_supported(shop)
    rules = rule_names(shop, compare)

    def third(number: int) -> Progress | None:
        return progress and (lambda done, steps: progress(100 * number + 100 * done // steps, 300))

    if progress:
        progress(0, 300)
    solution = solve(shop, max_runs, budget.seconds_left / 3, compare=rules)
    accuracy = runs = None
    if not solution.interrupted:
        options = {"max_runs": max_runs, "tolerance": tolerance, "compare": rules}
        accuracy = study(shop, time_limit=budget.seconds_left / 2, progress=third(1), **options)
        if not accuracy.interrupted:
            runs = frontier(shop, max_runs, time_limit=budget.seconds_left, progress=third(2))
    made = Report(solution, accuracy, runs, title, note)
    if path is not None:
        made.save(path)
    return made


def _section(name: str, heading: str, blocks: Sequence[str | Table | Panel]) -> str:
    inner = "\n".join(map(_block, blocks))
    return f'<section id="{name}"><h2>{heading}</h2>\n{inner}</section>'


def _block(block: str | Table | Panel) -> str:
    if isinstance(block, str):
        return f"<p>{escape(block)}</p>"
    if isinstance(block, Table):
        more = len(block.rows) - _MOST_ROWS
        table = Table(block.header, block.rows[:_MOST_ROWS], block.left).html()
        return f'<div class="table">{table}</div>' + f"<p>And {more:,} more rows.</p>" * (more > 0)
    drawn = stacked([block])
    titles = (ax.get_title("left") for ax in drawn.findobj(Axes))
    return _image(rendered(drawn, "svg"), " ".join(titles).strip())


def _image(svg: bytes, description: str) -> str:
    source = base64.b64encode(svg).decode()
    return f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{source}">'


def _formulas(shop: Shop) -> str:
    from bellman.symbolic import key_formulas

    font, lines = FontProperties(size=13, math_fontfamily="cm"), []
    for title, latex in key_formulas(shop):
        width, height, depth, *_ = MathTextParser("path").parse(f"${latex}$", 72, font)
        drawn = Figure(figsize=((width + 4) / 72, (height + 4) / 72))
        drawn.text(2 / (width + 4), (depth + 2) / (height + 4), f"${latex}$", fontproperties=font)
        image = _image(rendered(drawn, "svg"), latex)
        lines.append(f'<div>{escape(title)}:</div><div class="formula">{image}</div>')
    return f'<section id="formulas"><h2>Key formulas</h2>\n{"".join(lines)}</section>'
