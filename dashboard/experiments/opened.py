"""The experiments that this server has in hand. Reading and analysing a large one takes too long for every click."""

import threading
from collections import OrderedDict
from contextlib import suppress
from typing import NamedTuple

from core.model.errors import InputError
from core.studies.experiment.analysis import Analysis
from db.errors import StoreUnavailable
from db.experiments import KIND, latest_of
from db.items import Item
from db.store import Store

_MOST_TRIALS_KEPT = 60_000
_MOST_KEPT = 64


class Opened(NamedTuple):
    id: str
    analysis: Analysis
    item: Item | None
    """None if the store could not take it."""


_kept: OrderedDict[str, tuple[Analysis, bool]] = OrderedDict()
_lock = threading.Lock()


def keep(item_id: str, analysis: Analysis, *, saved: bool) -> None:
    """When room runs out, those that can be read from the store again go first."""
    with _lock:
        _kept[item_id] = analysis, saved
        _kept.move_to_end(item_id)
        for oldest in sorted(list(_kept)[:-1], key=lambda key: not _kept[key][1]):
            trials = sum(each.experiment.trial_count for each, _ in _kept.values())
            if len(_kept) > _MOST_KEPT or trials > _MOST_TRIALS_KEPT:
                del _kept[oldest]


def open_experiment(item_id: str, store: Store) -> Opened:
    """Raises `NotStored` if there is none of that id, or it was deleted."""
    analysis, saved = _kept.get(item_id, (None, True))
    if analysis is not None and not saved:
        return Opened(item_id, analysis, None)
    item = store.saved.get(item_id)
    if item.kind != KIND:
        raise InputError("This link is not to an experiment. Open it on the Runs page.")
    if analysis is None or item.deleted:
        analysis = Analysis(store.saved.document(item_id))
    keep(item_id, analysis, saved=True)
    return Opened(item_id, analysis, item)


def latest_run(preset: str, store: Store) -> Opened | None:
    """Of a built-in study."""
    with _lock:
        unsaved = [key for key, (each, saved) in _kept.items() if not saved and each.experiment.preset == preset]
    with suppress(InputError, StoreUnavailable):
        item = None if unsaved else latest_of(preset, store)
        if item or unsaved:
            opened = open_experiment(item.id if item else unsaved[-1], store)
            return opened if opened.analysis.study and opened.analysis.study.name == preset else None
    return None
