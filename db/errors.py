"""What the store can refuse. Each message is fit to show, and holds no password."""

from core.model.errors import InputError


class StoreUnavailable(InputError):
    """The database is locked, read-only, damaged, newer than this program, or out of reach."""


class NotStored(InputError):
    """Nothing is stored under this id, or it has been deleted."""


class NotYours(InputError):
    """A visitor to a public server tried to change what is not theirs."""
