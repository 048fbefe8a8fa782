"""A plan in a sentence and a few figures."""

import streamlit as st

from core.model.measures import Measure, per_water
from core.model.money import money_text
from core.model.wording import joined
from core.schedule.reservoir import VOLUME_PER_FLOW_HOUR
from core.schedule.result import REFERENCES, Reference, Schedule
from core.schedule.searches.wording import search_text
from core.schedule.tables import planned
from dashboard.schedule.difference.pair import Pair, values_storage
from dashboard.schedule.difference.sentence import ENERGY, money_delta
from dashboard.schedule.river.wording import in_page_words
from dashboard.schedule.wording import over_text
from dashboard.sidebar.draft import shown_measures, shown_system
from dashboard.text import gap_text, percent, plain
from dashboard.widgets.layout import Delta, Figure, delta_of, show_figures


def plan_sentence(schedule: Schedule) -> str:
    plan, verdict = planned(schedule), schedule.verdict
    value, stores = plan.totals.value, values_storage(schedule)
    verb = "is worth" if stores or value < 0 else "earns"
    text = f"The plan {verb} **{_money(schedule, value)}** {over_text(schedule.series)}"
    text += ", counting the change in storage" * stores
    if (reference := _compared(schedule)) is not None:
        gain, name = round(value) - round(reference.totals.value), REFERENCES[reference.releases]
        more = f"**{_money(schedule, abs(gain))} {'more' if gain > 0 else 'less'}** than"
        text += f": {more if gain else 'the same as'} {name}"
    if verdict.status == "optimal":
        return f"{text}. It is proven optimal. {_water_sentence(schedule)}"
    if verdict.gap is None:
        return f"{text}. How near that is to the best possible is not known. {_water_sentence(schedule)}"
    return f"{text}. It is within {gap_text(verdict.gap)} of the best possible. {_water_sentence(schedule)}"


def _compared(schedule: Schedule) -> Reference | None:
    """None too where it releases nothing and is worth nothing, as at a plant that lives by pumping."""
    reference = planned(schedule).reference
    return reference if reference and (reference.totals.water or round(reference.totals.value)) else None


def _money(schedule: Schedule, amount: float, digits: int = 0) -> str:
    return plain(money_text(amount, schedule.currency, digits))


def _water_sentence(schedule: Schedule) -> str:
    plan, scenario = planned(schedule), schedule.scenario
    _, length, volume, _ = shown_measures(scenario.plant)
    per_flow = VOLUME_PER_FLOW_HOUR[scenario.plant.system] * schedule.series.step_hours
    released, spilled, pumped = (per_flow * float(plan.column(name).sum()) for name in ("release", "outlet", "pumped"))

    def amount(water: float) -> str:
        return volume.text(water, None if volume.shown(water) >= 10 or not water else 2)

    facts = [f"releases {amount(released)}"]
    facts += [f"**spills {amount(spilled)}** of it"] if spilled > 1e-6 * released else []
    facts += [f"pumps {amount(pumped)}"] if pumped else []
    if scenario.reservoir.moves:
        facts.append(
            f"leaves the pool at {length.text(float(scenario.reservoir.elevation(plan.column('volume')[-1])))}"
        )
    return f"It {joined(facts)}."


def show_plan_answer(schedule: Schedule, pair: Pair | None) -> None:
    system = schedule.scenario.plant.system
    st.markdown(plan_sentence(schedule))
    show_figures(_figures(schedule, pair))
    notes = [*filter(None, [search_text(schedule)]), *schedule.verdict.warnings]
    if (reference := _compared(schedule)) and reference.notes:
        notes.insert(
            0, f"The comparison with {REFERENCES[reference.releases]} is not like for like. {' '.join(reference.notes)}"
        )
    for note in notes:
        st.caption(f":material/info: {plain(in_page_words(note, system, shown_system()))}")


def _figures(schedule: Schedule, pair: Pair | None) -> list[Figure]:
    """With each change from the baseline, or else beside the reference's."""
    totals, reference = planned(schedule).totals, _compared(schedule)
    deltas: list[Delta | None] = [None] * 3
    if pair is not None:
        change, real = pair.in_all(), pair.money is None or bool(pair.money.is_real)
        starts = delta_of(change.starts, Measure("", 0), less_is_better=True, real=real)
        deltas = [money_delta(pair), delta_of(change.energy, ENERGY, real=real), starts]
    elif reference is not None:
        theirs, name = reference.totals, "Flat" if reference.releases == "flat" else "As given"
        texts = (_money(schedule, theirs.value), f"{theirs.energy:z,.0f}", f"{theirs.starts:,}")
        deltas = [Delta(f"{name}: {text}") for text in texts]
    about = "The price of net energy less start and stop costs" + ", plus the change in storage" * values_storage(
        schedule
    )
    figures = [
        Figure("Value", _money(schedule, totals.value), f"{about}.", deltas[0]),
        *filter(None, (_gain(schedule), _water_worth(schedule))),
        Figure("Energy (MWh)", f"{totals.energy:z,.0f}", "Net of what pumps and condensing units draw.", deltas[1]),
        Figure("Starts", f"{totals.starts:,}", "Of generating. The value pays for those of pumps too.", deltas[2]),
    ]
    return figures if any(deltas) else [figure._replace(delta=None) for figure in figures]


def _gain(schedule: Schedule) -> Figure | None:
    plan = planned(schedule)
    if (reference := _compared(schedule)) is None:
        return None
    theirs = reference.totals.value
    gain = round(plan.totals.value) - round(theirs)
    share = Delta(f"{percent(abs(gain) / theirs)} {'more' if gain > 0 else 'less'}") if theirs >= 1 and gain else None
    label = "Gain over flat" if reference.releases == "flat" else "Gain over given"
    about = f"Over {REFERENCES[reference.releases]}, with the units scheduled as well as they can be."
    return Figure(label, _money(schedule, gain), about, share)


def _water_worth(schedule: Schedule) -> Figure | None:
    scenario, worth = schedule.scenario, planned(schedule).water_worth
    if worth is None or scenario.water is None:
        return None
    measure = per_water(scenario.plant.system, shown_system())
    where = "to release" if scenario.water.key == "total_release" else "in store at the start"
    about = f"What one more {measure.unit} {where} would add to the value. It is an estimate, for small changes."
    label = "One more acre-ft" if measure.unit == "acre-ft" else f"{measure.unit} more"
    return Figure(label, _money(schedule, measure.shown(worth), 2), about, Delta("An estimate"))
