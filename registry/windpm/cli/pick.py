"""The command `windpm pick`."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import windpm
from windpm.cli import options
from windpm.cli.console import clear_errors, print_json, print_table

if TYPE_CHECKING:
    from windpm.decisions import Choice
    from windpm_core import Farm, Outage


def command(
    result: Annotated[Path, typer.Argument(help="A result folder.", show_default=False)],
    strategy: Annotated[
        str | None,
        typer.Option(
            metavar="cost|reliability|compromise",
            help="What comes first. Left out: cost with --min-reliability, reliability with --budget, else compromise.",
        ),
    ] = None,
    min_reliability: Annotated[
        float | None, typer.Option(metavar="VALUE", help="Consider only plans at least this reliable.")
    ] = None,
    budget: Annotated[str | None, typer.Option(metavar="AMOUNT", help="Consider only plans that cost no more.")] = None,
    weights: Annotated[
        str | None, typer.Option(metavar="LIST", help="For the compromise: 2,1 or reliability=2,cost=1.")
    ] = None,
    solution: Annotated[int | None, typer.Option(metavar="N", help="Take the plan with this number.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .csv, .xlsx, .ics, .png or .svg. Without it, print the plan.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Take one plan from a result, and write it as a table, calendar or chart."""
    with clear_errors(as_json):
        opened = windpm.open_result(result)
        try:
            choice = windpm.pick(
                opened,
                strategy,
                min_reliability=min_reliability,
                budget=None if budget is None else _amount(budget),
                weights=None if weights is None else _weights(weights),
                solution=solution,
                out=out,
            )
        except windpm.NoSuchPlan as refusal:
            _print_refusal(refusal, as_json)
            raise typer.Exit(1) from None
        if as_json:
            print_json(_document(choice, opened.farm, out))
        else:
            _print_choice(choice, opened.farm, out)


def _print_refusal(refusal: "windpm.NoSuchPlan", as_json: bool) -> None:
    print(refusal, file=sys.stderr)
    if as_json:
        print_json({"status": "no-such-plan", "message": str(refusal), "nearest": refusal.nearest})


def _document(choice: "Choice", farm: "Farm", out: Path | None) -> dict[str, object]:
    from windpm_core.results.plan_rows import plan_rows

    header, rows = plan_rows(farm, choice.plan, dated=farm.by_date)
    plan = [dict(zip(header, row, strict=True)) for row in rows]
    return {"status": "picked", "solution": choice.solution, "values": choice.values, "plan": plan, "out": out}


def _print_choice(choice: "Choice", farm: "Farm", out: Path | None) -> None:
    from windpm_core.wording import figure

    values = ", ".join(f"{name} {figure(value)}" for name, value in choice.values.items())
    print(f"Solution {choice.solution}: {values}")
    if out:
        print(f"The plan is in {out}")
    else:
        _print_plan(choice.plan, farm)


def _print_plan(plan: "list[Outage]", farm: "Farm") -> None:
    from windpm_core.results.plan_rows import plan_rows

    header, rows = plan_rows(farm, plan)
    shown = [i for i, name in enumerate(header) if not (farm.by_date and name in ("start", "end"))]
    if farm.by_date:
        rows.sort(key=lambda row: row[-2:])
    print_table([header[i].replace("_", " ") for i in shown], [[str(row[i]) for i in shown] for row in rows])


def _amount(text: str) -> float:
    """Parse --budget. It may have commas between the thousands, as printed figures do."""
    try:
        return float(re.sub(r"(?<=\d),(?=\d{3}(?!\d))", "", text))
    except ValueError:
        raise windpm.InputError(f"--budget is '{text}'; expected an amount such as 7500000 or 7,500,000") from None


def _weights(text: str) -> list[float] | dict[str, float]:
    """Parse --weights: numbers in the objectives' order, or NAME=NUMBER pairs."""
    parts = text.split(",")
    try:
        if "=" not in text:
            return [float(part) for part in parts]
        named = {name.strip(): float(weight) for name, weight in (part.split("=") for part in parts)}
    except ValueError:
        raise windpm.InputError(f"--weights is '{text}'; expected a list such as 2,1 or reliability=2,cost=1") from None
    if len(named) < len(parts):
        raise windpm.InputError(f"--weights is '{text}', which names an objective twice")
    return named
