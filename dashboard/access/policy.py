"""What the environment allows. The command line asks before it starts a server, and the app asks again."""

import ipaddress
import os

PASSWORD, PUBLIC = "TAILRACE_PASSWORD", "TAILRACE_PUBLIC"


def password() -> str:
    return os.environ.get(PASSWORD, "").strip()


def is_public() -> bool:
    return os.environ.get(PUBLIC, "").strip().lower() in ("1", "true", "yes")


def is_loopback(host: str | None) -> bool:
    """No host at all means every address of the machine."""
    try:
        return ipaddress.ip_address((host or "").strip("[]")).is_loopback
    except ValueError:
        return (host or "").lower() == "localhost"


def refusal(host: str | None) -> str | None:
    """Why the app may not be served on this host, if it may not."""
    if is_loopback(host) or password() or is_public():
        return None
    return (
        f"Serving on {host or 'every address'} would open Tailrace to other machines, with nothing to guard it. "
        f"Set {PASSWORD}; or, for a classroom, start it with tailrace serve --public; or serve on 127.0.0.1."
    )
