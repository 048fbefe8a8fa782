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
    spec = template(*layout).to_dict(validate=False)
    # Altair gives a chart without data an empty set of its own, and a default size.
    return {key: value for key, value in spec.items() if key not in ("data", "datasets", "config")}


def filled(rows: pd.DataFrame, template: Callable[..., alt.TopLevelMixin], *layout: Hashable) -> FilledChart:
    """`template(*layout)`, a chart without data, to be drawn with `rows`."""
    return FilledChart(_spec(template, *layout), rows)
