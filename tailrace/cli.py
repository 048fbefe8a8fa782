"""The command line."""

import io
import sys

import typer

from tailrace.commands.bundles import export, import_
from tailrace.commands.experiment import experiment
from tailrace.commands.plant import plant
from tailrace.commands.schedule import schedule
from tailrace.commands.serve import serve
from tailrace.commands.solve import solve
from tailrace.commands.sweep import sweep

BAD_INPUT = 2
OWN_FAULT = 70

app = typer.Typer(
    help="Hydropower unit dispatch: which units to run, and how hard.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(serve)
app.command()(solve)
app.command()(sweep)
app.command()(schedule)
app.command()(experiment)
app.command()(plant)
app.command()(export)
app.command("import")(import_)


def main() -> None:
    # A console that cannot show "m³/s" or a unit's name should still get the rest.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="tailrace")
    except Exception as error:
        from core.model.errors import InputError

        known = isinstance(error, InputError | OSError)
        print(f"Error: {error}" if known else f"Tailrace hit a fault of its own: {error!r}", file=sys.stderr)
        sys.exit(BAD_INPUT if known else OWN_FAULT)
