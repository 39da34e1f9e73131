"""The makespan and idle times of a given schedule."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from discrete.evaluation.span import span, span_of_orders
from discrete.model import words
from discrete.model.features import Feature
from discrete.model.line import Line
from discrete.model.matching import check_machines, word_of
from discrete.model.plan import Orders, Plan, as_schedule, schedule_json
from discrete.model.shop import Shop, require
from discrete.model.words import Word
from discrete.quantities import Number, counted, json_number, percent, pretty, ratio
from discrete.tables import Displayed, Table, visible


@dataclass(frozen=True)
class Evaluation(Displayed):
    """What a schedule costs. On each machine, work + ``setup`` + ``idle`` = ``makespan``."""

    shop: Shop
    plan: Plan | Orders
    makespan: Number
    runs: int
    idle: dict[str, Number]
    setup: dict[str, Number]

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {
            "format": 1,
            "makespan": json_number(self.makespan),
            "runs": self.runs,
            "idle": {machine: json_number(time) for machine, time in self.idle.items()},
            "setup": {machine: json_number(time) for machine, time in self.setup.items()},
            "bound": json_number(self.shop.bound),
            **schedule_json(self.plan),
        }

    def _machine_table(self) -> Table:
        setups = self.shop.has_setups
        rows = [
            [
                machine,
                pretty(load),
                *[pretty(self.setup[machine])] * setups,
                pretty(self.idle[machine]),
                f"{1000 * load // (self.makespan or 1) / 10:.1f}%",
                "bottleneck" if machine in self.shop.bottlenecks else "",
            ]
            for machine, load in zip(self.shop.machines, self.shop.loads)
        ]
        header = ["machine", "work", *["setup"] * setups, "idle", "use", ""]
        return Table(header, rows, left=(0, len(header) - 1))

    def _blocks(self) -> list[str | Table]:
        bound = self.shop.bound
        return [
            f"Makespan {timed(self.shop, self.makespan)}, in {counted(self.runs, 'run')}.\n"
            f"That is {pretty(self.makespan - bound)} ({percent(self.makespan - bound, bound)}) "
            f"above the bottleneck's {pretty(bound)}, which no schedule can beat.",
            self._machine_table(),
        ]


def timed(shop: Shop, time: Number) -> str:
    """A time for people, with the shop's unit."""
    return f"{pretty(time)} {visible(shop.unit)}".rstrip()


def makespan(shop: Shop, plan: Any) -> Number:
    """When the last piece is done. See :func:`evaluate` for the forms of ``plan``.

    >>> makespan(Shop.from_times([[2, 5], [4, 1]], [10**9, 10**9]), "(P1, P2)*1e9")
    6000000002
    """
    return evaluate(shop, plan).makespan


def evaluate(shop: Shop, plan: Any) -> Evaluation:
    """The makespan, runs and idle times of ``plan``, which must make exactly the shop's pieces.

    ``plan`` is a :class:`Plan` or :class:`Orders`, or the text or JSON form of either.
    """
    schedule = as_schedule(plan)
    line = require(shop)
    orders = machine_words(shop, line, schedule)
    if isinstance(schedule, Plan) and shop.has_routes:
        end = line.time(span(line, word_of(shop, schedule)))
    else:
        end = line.time(span_of_orders(line, orders))
    setup: dict[str, Number] = dict.fromkeys(shop.machines, 0)
    if Feature.SETUPS in line.features:
        for i, (machine, order) in enumerate(zip(shop.machines, orders)):
            changes = words.changes(order).items()
            setup[machine] = line.time(sum(n * line.changeover(*pair)[i] for pair, n in changes))
    idle = {
        m: ratio(end - line.time(load) - setup[m]) for m, load in zip(shop.machines, line.loads)
    }
    return Evaluation(shop, schedule, end, schedule.runs, idle, setup)


def machine_words(shop: Shop, line: Line, schedule: Plan | Orders) -> list[Word]:
    """Each machine's order as a tidy word, checked against the shop."""
    if isinstance(schedule, Plan):
        word = word_of(shop, schedule)
        if not shop.has_routes:
            return [word] * line.machines
        return [
            words.only(word, {j for j in line.types if i in line.routes[j]})
            for i in range(line.machines)
        ]
    check_machines(shop, schedule, "order")
    return [word_of(shop, schedule[name], i) for i, name in enumerate(shop.machines)]
