"""The commands ``solve`` and ``evaluate``."""

from __future__ import annotations

from typing import Annotated, Any

from typer import Option

import discrete
from bellman.command import console, options, planning, verifying
from bellman.command.options import (
    Compare,
    File,
    Json,
    Lots,
    MaxRuns,
    Plot,
    Scale,
    TimeLimit,
    reads_lots,
)
from bellman.command.planning import Closed, RunSheetFile, Shifts, Start
from bellman.command.verifying import CertificateFile
from discrete import InputError, Orders, Plan, Shop
from discrete.rules import check_explainable, obstacle

Timetable = Annotated[
    str | None, Option(metavar="FILE", help="Write every piece's start and end as CSV.")
]
Explain = Annotated[bool, Option("--explain", help="Show Johnson's working.")]


@reads_lots
def solve(
    file: File,
    lots: Lots,
    max_runs: MaxRuns = None,
    time_limit: TimeLimit = 10,
    scale: Scale = "1",
    plot: Plot = None,
    run_sheet: RunSheetFile = None,
    start: Start = None,
    shifts: Shifts = None,
    closed: Closed = None,
    timetable: Timetable = None,
    explain: Explain = False,
    compare: Compare = None,
    json: Json = False,
    certificate: CertificateFile = None,
    gap: Annotated[
        str, Option(metavar="SHARE", help="Stop once the plan is proved this near the best: 0.5%.")
    ] = "0",
    method: Annotated[
        str, Option(metavar="exact|scipy", help="How φ is found; scipy's bound is numerical.")
    ] = "exact",
) -> None:
    """What to run, and how close Bellman's model came."""
    from bellman.studies.solve import solve

    shop = lots.read(file, scale)
    _check(shop, [file], plot, timetable, explain)
    verifying.check_certificate_name(certificate, file)
    planning.check_run_sheet(run_sheet, [file], plot, timetable, certificate)
    calendar = planning.calendar_for(shop, start, shifts, closed)
    with console.watch(shop.unit) as watch:
        choices: dict[str, Any] = {"compare": compare or (), "method": method, "gap": gap}
        solution = solve(shop, max_runs, time_limit, watch=watch, **choices).on(calendar)
    remarks = options.draw(solution, plot)
    remarks += _write_timetable(shop, solution.exact.plan, timetable)
    extras = {"working": discrete.explain(shop, solution.exact.plan)} if explain else {}
    try:
        remarks += planning.write_run_sheet(solution.run_sheet, run_sheet)
        remarks += verifying.write_certificate(shop, solution.exact, certificate, time_limit)
    finally:  # the answer stands even if no run sheet or certificate can be made
        _answer(solution, extras, json, remarks)


@reads_lots
def evaluate(
    file: File,
    lots: Lots,
    plan: Annotated[
        str | None,
        Option(
            metavar="TEXT",
            help="Such as 'a*300, (b*2, a)*400'; or by machine, 'cut: a, b; weld: b, a'.",
        ),
    ] = None,
    plan_file: Annotated[
        str | None, Option(metavar="FILE", help="A plan as text, or the JSON that solve wrote.")
    ] = None,
    rule: Annotated[
        str | None,
        Option(metavar="NAME", help="A heuristic: listed, shortest, longest, exchange, johnson."),
    ] = None,
    scale: Scale = "1",
    plot: Plot = None,
    run_sheet: RunSheetFile = None,
    start: Start = None,
    shifts: Shifts = None,
    closed: Closed = None,
    timetable: Timetable = None,
    explain: Explain = False,
    json: Json = False,
) -> None:
    """What a plan of your own costs."""
    from bellman.planning import RunSheet

    if [plan, plan_file, rule].count(None) != 2:
        raise InputError("give the plan with exactly one of --plan, --plan-file and --rule")
    if file == plan_file == "-":
        raise InputError("standard input cannot hold both the lots and the plan")
    shop = lots.read(file, scale)
    _check(shop, [file, plan_file], plot, timetable, explain)
    planning.check_run_sheet(run_sheet, [file, plan_file], plot, timetable)
    calendar = planning.calendar_for(shop, start, shifts, closed)
    remarks: list[str] = []
    schedule: Any = plan
    if rule is not None:
        schedule = discrete.baseline(shop, rule)
        remarks.insert(
            0,
            f"Plan: {schedule}\nFrom the heuristic '{rule}'; solve says what is optimal.",
        )
    elif plan_file is not None:
        from bellman.files import read_plan

        schedule = read_plan(plan_file)
    made = RunSheet(shop, schedule, calendar)
    extras: dict[str, Any] = {}
    if isinstance(made.plan, Orders) and not obstacle(shop):
        extras["common_order"] = discrete.evaluate(shop, discrete.common_order(shop, made.plan))
    if explain:
        if not isinstance(made.plan, Plan):
            raise discrete.UnsupportedError("--explain needs one order for all machines")
        extras["working"] = discrete.explain(shop, made.plan)
    remarks += planning.write_run_sheet(made, run_sheet)
    remarks += [*options.draw(made, plot), *_write_timetable(shop, made.plan, timetable)]
    _answer(made, extras, json, remarks)


def _check(
    shop: Shop, inputs: list[str | None], plot: str | None, timetable: str | None, explain: bool
) -> None:
    from bellman.files import check_timetable

    options.check_outputs(inputs, plot, timetable)
    if timetable is not None:
        check_timetable(shop)
    if explain:
        check_explainable(shop)


def _write_timetable(shop: Shop, plan: Plan | Orders, path: str | None) -> list[str]:
    from bellman.files import write_timetable

    if path is None:
        return []
    write_timetable(shop, plan, path)
    return options.wrote(path)


def _answer(result: Any, extras: dict[str, Any], as_json: bool, remarks: list[str]) -> None:
    if as_json:
        data = result.to_dict() | {key: extra.to_dict() for key, extra in extras.items()}
        return console.answer(data, True, remarks)
    texts = [str(result)]
    if common := extras.get("common_order"):
        texts.append(
            f"One order for all machines loses nothing: {common.plan}\n{common._blocks()[0]}"
        )
    if "working" in extras:
        texts.append(str(extras["working"]))
    console.answer("\n\n".join(texts), False, remarks)
