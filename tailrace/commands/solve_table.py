"""A run as a table for the terminal."""

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from core.dispatch.run import Run
from core.model.measures import POWER, Measures, measures
from core.studies.sweep.combinations import fed_units


def print_run(run: Run) -> None:
    console, result, plant = Console(markup=False, emoji=False, highlight=False), run.result, run.scenario.plant
    shown = measures(plant.system)
    status = result.status.replace("_", " ")
    name = f"{plant.name}, adjusted" if run.scenario.adjustments else plant.name
    console.print(f"{name} · {run.scenario.solver.algorithm.label} · {status}", style="bold")
    if result.units is None or result.head is None or result.net_mw is None:
        console.print(f"{result.message}\n")
        return
    figures = [Column(title, justify="right") for title in (shown.flow.title("Flow"), POWER.title("Power"))]
    table = Table("Unit", "State", *figures, box=box.SIMPLE_HEAD)
    for unit in result.units:
        table.add_row(Text(unit.name), unit.activity, shown.flow.number(unit.flow), POWER.number(unit.power))
    table.add_row("Leakage", "", shown.flow.number(result.leakage or 0))
    table.add_row("Outlet", "", shown.flow.number(result.outlet or 0))
    table.add_row("Whole plant", "", shown.flow.number(result.release or 0), POWER.number(result.net_mw), style="bold")
    console.print(table)
    if result.penstocks:
        console.print(_penstock_table(run, shown))
    notes = [f"Net {POWER.text(result.net_mw, 5)}", f"head {shown.length.text(result.head)}"]
    notes += [] if result.gap is None else [f"gap {100 * result.gap:.2g} %"]
    notes += [f"{1000 * (result.seconds or 0):,.2f} ms"] + (["solved earlier"] if result.cached else [])
    console.print(" · ".join(notes), *(f"Warning: {warning}" for warning in result.warnings), "", sep="\n")


def _penstock_table(run: Run, shown: Measures) -> Table:
    figures = [Column(title, justify="right") for title in (shown.flow.title("Flow"), shown.length.title("Loss"))]
    table = Table("Penstock", "Feeds", *figures, box=box.SIMPLE_HEAD)
    for each, units in zip(run.result.penstocks or (), fed_units(run.scenario.plant), strict=True):
        table.add_row(Text(each.name), Text(units), shown.flow.number(each.flow), shown.length.number(each.loss))
    return table
