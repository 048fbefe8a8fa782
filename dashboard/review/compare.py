"""Saved reviews side by side."""

import calendar

import pandas as pd
import streamlit as st

from core.model.measures import System, measures
from core.model.money import money_text
from core.studies.review import tables
from core.studies.review.results import Review, Sums
from core.studies.review.wording import energy_text, percent_text
from dashboard.inputs.table import show_differing
from dashboard.inputs.wording import ABSENT, differences
from dashboard.review.charts import side_by_side
from dashboard.review.stored import OF_ONE_PERIOD, own_inputs, standing_inputs
from dashboard.sidebar.draft import shown_system
from dashboard.text import plain
from dashboard.widgets.downloads import table_downloads
from dashboard.widgets.drawing import draw
from dashboard.widgets.layout import show_table


def show(reviews: dict[str, Review], baseline: str) -> None:
    base = reviews[baseline]
    system = shown_system() or base.scenario.plant.system
    lines = (f"\n- {against(plain(name), each, base)}" for name, each in reviews.items() if name != baseline)
    st.markdown(f"**{plain(baseline)}** {_loss_text(base)}.{''.join(lines)}")
    totals = tables.totals_table(reviews)
    digits = dict.fromkeys(totals.columns[1:], 0) | {"Operating efficiency (%)": 2}
    show_table(totals, digits, alt="Each review's totals")
    differing = _differing(reviews, system)
    show_differing(differing, "Review")
    by_month = {name: _by_calendar_month(each) for name, each in reviews.items()}
    by_hour = {name: tables.breakdown(each, "Hour of day", measures(system)) for name, each in reviews.items()}
    with st.grid(2, min_column_width=320):
        draw(
            side_by_side(by_month, list(calendar.month_abbr), "Month"), alt="The losses by month", key="compared.month"
        )
        hours = sorted({label for each in by_hour.values() for label in each})
        draw(side_by_side(by_hour, hours, "Hour of day"), alt="The losses by hour of day", key="compared.hour")
    table = totals.join(differing.T, on="Review")
    table_downloads({"Comparison": table}, f"{baseline} comparison", key="compared")


def _loss_text(review: Review) -> str:
    efficiency = review.total.operating_efficiency
    return f"lost {energy_text(review.total.loss)}{f' ({percent_text(1 - efficiency)})' if efficiency else ''}"


def against(name: str, review: Review, base: Review) -> str:
    """Markdown. Energies are set against each other only where they are of the same steps."""
    ours, theirs, text = review.total, base.total, f"**{name}** {_loss_text(review)}"
    if (review.source.digest, ours.steps) != (base.source.digest, theirs.steps):
        return f"{text}. Its steps are not the same, so compare the shares."
    if abs(change := ours.best_energy - theirs.best_energy) < 0.005:
        return f"{text}. With the same water, its best dispatch makes the same."
    amount = f"{energy_text(abs(change))} {'more' if change > 0 else 'less'}"
    text += f". With the same water, its best dispatch makes **{amount}**"
    if review.scenario.adjustments and abs(ours.gain - change) < 0.005:
        text += f", worth {plain(money_text(ours.gain_value * (1 if change > 0 else -1), review.currency))}"
    return f"{text}."


def _by_calendar_month(review: Review) -> dict[str, Sums]:
    """So that one year stands beside another."""
    months: dict[str, list[Sums]] = {}
    for group in review.months:
        months.setdefault(calendar.month_abbr[int(group.key) % 12 + 1], []).append(group)
    return {
        month: Sums(**{key: sum(getattr(each, key) for each in groups) for key in Sums.model_fields})
        for month, groups in months.items()
    }


def _differing(reviews: dict[str, Review], system: System) -> pd.DataFrame:
    inputs = pd.DataFrame({name: own_inputs(each, system) for name, each in reviews.items()}).fillna(ABSENT)
    rows = {label: list(row) for label, row in inputs.iterrows() if row.nunique() > 1}
    files = [each.source.digest for each in reviews.values()]
    if len(versions := list(dict.fromkeys(files))) > 1:
        rows.setdefault("Records", [f"Version {versions.index(each) + 1}" for each in files])
    rules = differences([standing_inputs(each) for each in reviews.values()], system)
    rows |= {label: row for label, row in rules.items() if label not in OF_ONE_PERIOD}
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=list(reviews))
