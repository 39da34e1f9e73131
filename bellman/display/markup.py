"""The report's HTML: paragraphs, tables, pictures and folds, in which users' text stays text."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import NamedTuple, TypeAlias

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser

from bellman.display.figures import rendered, stacked
from bellman.display.plan_panels import Panel
from discrete.quantities import counted
from discrete.tables import Table, visible

MOST_ROWS = 200
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 62rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.7rem; line-height: 1.2 }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc }
a, summary { color: #005a8e }
p { white-space: pre-wrap }
#summary h2, nav h2 { margin-top: 1.5rem }
dl { display: flex; flex-wrap: wrap; gap: .6rem }
dl div { flex: auto; padding: .6rem .8rem; background: #eef5fa; border-left: 4px solid #0072b2 }
dt { font-size: 14px; color: #444 }
dd { margin: 0; font-size: 1.2rem; font-weight: 600; line-height: 1.3 }
nav ol { columns: 16rem }
pre { white-space: pre-wrap; background: #f5f5f5; padding: .6rem; user-select: all }
summary { cursor: pointer; margin: .6rem 0 }
.wide { overflow-x: auto; margin: 1rem 0 }
.picture img { width: 100%; min-width: 44rem }
.formula { margin: .2rem 0 1rem 1rem }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .7rem; border-bottom: 1px solid #e4e4e4; overflow-wrap: normal }
th { border-bottom-color: #888 }
@media screen { td[style$=right] { white-space: nowrap } td[style$=left] { min-width: 6rem } }
@media screen and (max-width: 44rem) {
  body { margin: 1rem auto }
  h1, h2 { font-size: 1.3rem }
  dd { font-size: 1rem }
  th, td { padding: .15rem .4rem }
  .picture::after { content: "Scroll sideways for the rest."; display: block; font-size: 13px }
}
@page { margin: 15mm }
@media print {
  body { font-size: 10pt; max-width: none; margin: 0; padding: 0 }
  h2 { margin-top: 1.5rem }
  h2, h2 + p, summary, .caption { break-after: avoid }
  tr, img, dl { break-inside: avoid }
  a, summary { color: inherit; text-decoration: none; list-style: none }
  details::details-content { content-visibility: visible }
  .screen { display: none }
  .wide { overflow: visible }
  .picture img, .formula img { min-width: 0; max-width: 100%; max-height: 22cm }
  dt { font-size: 9pt }
  dd { font-size: 12pt }
  table { font-size: 8pt }
  th, td { padding: .1rem .35rem }
}
"""
_MOST_COLUMNS = 11  # that fit on paper beside the first


@dataclass(frozen=True)
class Html:
    """Markup that is ready to go on the page."""

    text: str


Block: TypeAlias = str | Table | Panel | Html


class Section(NamedTuple):
    """A heading, the ``anchor`` that links to it, and what stands under it."""

    anchor: str
    heading: str
    blocks: Sequence[Block]


def page(title: str, summary: Section, sections: Sequence[Section]) -> str:
    """A whole page: the summary, a list of contents, and the sections."""
    title = escape(visible(title))
    links = "".join(f'<li><a href="#{s.anchor}">{escape(s.heading)}</a></li>' for s in sections)
    contents = f"<nav><h2>Contents</h2><ol>{links}</ol></nav>"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<link rel="icon" href="data:,">\n'
        f"<title>{title}</title><style>{_STYLE}</style></head>\n<body><h1>{title}</h1>\n"
        + "\n".join([_section(summary), contents, *map(_section, sections)])
        + "\n</body></html>\n"
    )


def key_figures(figures: dict[str, str]) -> Html:
    """A row of tiles, each a figure under its name."""
    tiles = (f"<div><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>" for k, v in figures.items())
    return Html(f"<dl>{''.join(tiles)}</dl>")


def bullets(items: Iterable[str]) -> Html:
    """A list of sentences."""
    return Html(f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>")


def copyable(text: str) -> Html:
    """Text that one click selects."""
    return Html(f"<pre>{escape(text)}</pre>")


def folded(caption: str, blocks: Iterable[Block]) -> Html:
    """Blocks that show when their caption is clicked, and on paper."""
    return Html(f"<details><summary>{escape(caption)}</summary>{_joined(blocks)}</details>")


def off_paper(blocks: Iterable[Block]) -> Html:
    """Blocks that are not printed, because a fold says the same in full."""
    return Html(f'<div class="screen">{_joined(blocks)}</div>')


def formula(title: str, latex: str) -> Html:
    """A formula as a picture, under its title."""
    font = FontProperties(size=13, math_fontfamily="cm")
    width, height, depth, *_ = MathTextParser("path").parse(f"${latex}$", 72, font)
    drawn = Figure(figsize=((width + 4) / 72, (height + 4) / 72))
    drawn.text(2 / (width + 4), (depth + 2) / (height + 4), f"${latex}$", fontproperties=font)
    caption = f'<div class="caption">{escape(title)}:</div>'
    return Html(f'{caption}<div class="wide formula">{_image(drawn, latex)}</div>')


def _section(section: Section) -> str:
    heading = f"<h2>{escape(section.heading)}</h2>"
    return f'<section id="{section.anchor}">{heading}\n{_joined(section.blocks)}</section>'


def _joined(blocks: Iterable[Block]) -> str:
    return "\n".join(map(_block, blocks))


def _block(block: Block) -> str:
    if isinstance(block, Html):
        return block.text
    if isinstance(block, str):
        return f"<p>{escape(block)}</p>" if block else ""
    if isinstance(block, Table):
        tables = "".join(f'<div class="wide">{part.html()}</div>' for part in _strips(block))
        more = len(block.rows) - MOST_ROWS
        return tables + (f"<p>And {counted(more, 'more row')}.</p>" if more > 0 else "")
    drawn = stacked([block])
    titles = " ".join(ax.get_title("left") for ax in drawn.axes).strip()
    return f'<div class="wide picture">{_image(drawn, titles)}</div>'


def _strips(table: Table) -> Iterator[Table]:
    """A wide table as several narrow ones, each of which repeats the first column."""
    columns = range(len(table.header))
    for start in range(1, max(2, len(columns)), _MOST_COLUMNS):
        kept = [0, *columns[start : start + _MOST_COLUMNS]]
        header, *rows = ([row[c] for c in kept] for row in (table.header, *table.rows[:MOST_ROWS]))
        yield Table(header, rows, tuple(at for at, c in enumerate(kept) if c in table.left))


def _image(drawn: Figure, description: str) -> str:
    source = base64.b64encode(rendered(drawn, "svg")).decode()
    return f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{source}">'
