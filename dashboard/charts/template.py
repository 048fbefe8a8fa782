"""Charts that are redrawn at every click.

Building an Altair chart takes far longer than a solve. So these are built once without data, and only their
rows change; the browser, too, then keeps the drawing and moves its marks.
"""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, NamedTuple

import altair as alt
import pandas as pd


class FilledChart(NamedTuple):
    spec: dict[str, Any]
    rows: pd.DataFrame


@lru_cache(maxsize=256)
def _spec(template: Callable[..., alt.TopLevelMixin], *layout: Hashable) -> dict[str, Any]:
    return _bare(template(*layout).to_dict(validate=False))


def _bare(spec: dict[str, Any]) -> dict[str, Any]:
    """Without the empty data and the default size that Altair gives to a chart and to each of its layers."""
    kept = {key: value for key, value in spec.items() if key not in ("data", "datasets", "config")}
    return kept | {key: list(map(_bare, kept[key])) for key in ("layer", "vconcat", "hconcat") if key in kept}


def filled(rows: pd.DataFrame, template: Callable[..., alt.TopLevelMixin], *layout: Hashable) -> FilledChart:
    """`template(*layout)`, a chart without data, to be drawn with `rows`."""
    return FilledChart(_spec(template, *layout), rows)
