"""The command line."""

import io
import os
import sys

import typer

from tailrace.commands.bundles import export, import_
from tailrace.commands.experiment import experiment
from tailrace.commands.plant import plant
from tailrace.commands.records import fit, review
from tailrace.commands.schedule import schedule
from tailrace.commands.serve import serve
from tailrace.commands.solve import solve
from tailrace.commands.sweep import sweep
from tailrace.commands.warm import warm
from tailrace.shadowing import search_shadowing_folders_last

BAD_INPUT = 2
OWN_FAULT = 70
PIPE_CLOSED = 1
"""Typer's own status for it."""
_FOR_PROGRAMS = {"--csv", "--json", "--design"}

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
app.command()(review)
app.command()(fit)
app.command()(experiment)
app.command()(plant)
app.command()(export)
app.command("import")(import_)
app.command()(warm)


def main() -> None:
    search_shadowing_folders_last()
    _set_encodings()
    # Before numpy loads. Our matrices are small, and on a busy machine its threads slow a fit several times over.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        try:
            app(prog_name="tailrace")
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Python would flush again on its way out, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(PIPE_CLOSED)
    except Exception as error:
        from core.model.errors import InputError

        known = isinstance(error, InputError | OSError)
        print(f"Error: {error}" if known else f"Tailrace hit a fault of its own: {error!r}", file=sys.stderr)
        sys.exit(BAD_INPUT if known else OWN_FAULT)


def _set_encodings() -> None:
    """Output for programs is UTF-8. The rest is in the system's encoding, with "?" for a sign that it lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            for_programs = stream is sys.stdout and not _FOR_PROGRAMS.isdisjoint(sys.argv)
            stream.reconfigure(encoding="utf-8" if for_programs else None, errors="replace")
