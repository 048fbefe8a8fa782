"""`tailrace serve`"""

import os
from pathlib import Path
from typing import Annotated

import typer


def serve(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 8501,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Beyond loopback it needs TAILRACE_PASSWORD or --public.")
    ] = "127.0.0.1",
    public: Annotated[
        bool,
        typer.Option("--public", help="For a classroom: no password, and each changes only their own work."),
    ] = False,
    browser: Annotated[bool, typer.Option(help="Open a browser window.")] = True,
) -> None:
    """Run the dashboard."""
    from streamlit.web import cli as streamlit_cli

    import dashboard
    from core.first_start import compile_ahead
    from core.model.errors import InputError
    from dashboard.access.policy import PUBLIC, refusal

    if public:
        os.environ[PUBLIC] = "1"
    if reason := refusal(host):
        raise InputError(reason)
    compile_ahead()
    folder = Path(dashboard.__file__).parent
    flags = [f"--server.address={host}", f"--server.port={port}", *([] if browser else ["--server.headless=true"])]
    if host in ("0.0.0.0", "::"):
        # Streamlit's own greeting would ask an outside service for this machine's address.
        flags.append("--logger.hideWelcomeMessage=true")
        print(f"Serving Tailrace on port {port} of every address of this machine.", flush=True)
    streamlit_cli.main(["run", str(folder / "app.py"), *_checkout_settings(folder), *flags], prog_name="streamlit")


def _checkout_settings(folder: Path) -> list[str]:
    """An installed copy has its settings beside the script. A checkout's are above it, and go in as flags."""
    import tomllib

    path = folder.parent / ".streamlit" / "config.toml"
    if (folder / ".streamlit").is_dir() or not path.is_file():
        return []
    sections = tomllib.loads(path.read_text("utf-8"))
    del sections["theme"]
    flags = [f"--{section}.{key}={value}" for section, values in sections.items() for key, value in values.items()]
    return [f"--theme.base={path}", *flags]
