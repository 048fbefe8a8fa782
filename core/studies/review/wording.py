"""A review in sentences, for the page and the terminal alike."""

from datetime import timedelta

from core.model.measures import measures
from core.model.money import money_text, price_unit
from core.model.series import duration_text
from core.model.wording import counted
from core.studies.review.results import Review, Source

DOUBTFUL_CURVES = 0.02
"""The distance between the curves' energy and the meters' past which the curves are in doubt."""


def energy_text(mwh: float) -> str:
    return f"{mwh:z,.{0 if abs(mwh) >= 100 else 1 if abs(mwh) >= 1 else 2}f} MWh"


def percent_text(share: float) -> str:
    return f"{100 * share:z,.2f} %"


def span_text(source: Source) -> str:
    first, last = (f"{time.day} {time:%b %Y}" for time in (source.first, source.last))
    return first if first == last else f"{first} to {last}"


def loss_sentence(review: Review) -> str:
    total, opening = review.total, "On the adjusted plant, the" if review.scenario.adjustments else "The"
    share = f" ({percent_text(abs(total.loss) / total.best_energy)})" if total.best_energy > 0 else ""
    if max(abs(total.loading_loss), abs(total.commitment_loss)) < 0.005:
        return f"{opening} best dispatch would have added nothing: the plant was run at its optimum."
    if total.loss < 0:
        return (
            f"{opening} best lawful dispatch would have made {energy_text(-total.loss)} less{share}: as they were run, "
            "units were in rough zones, past a limit or short of a reserve."
        )
    return (
        f"{opening} best dispatch would have added {energy_text(total.loss)}{share}, worth "
        f"{money_text(total.loss_value, review.currency)}. Of that, {energy_text(total.loading_loss)} is from loading "
        f"the running units better, and {energy_text(total.commitment_loss)} from choosing which units ran."
    )


def gain_sentence(review: Review) -> str | None:
    """What the adjustments would have earned, if there are any."""
    total = review.total
    if not review.scenario.adjustments:
        return None
    terms = "with the same water and the best dispatch on both sides"
    if abs(total.gain) < 0.005:
        return f"The adjustments would have changed nothing, {terms}."
    verb, sign = ("added", 1) if total.gain > 0 else ("cost", -1)
    worth = money_text(sign * total.gain_value, review.currency)
    return f"The adjustments would have {verb} {energy_text(sign * total.gain)}, worth {worth}, {terms}."


def lead_sentences(review: Review) -> list[str]:
    return [*filter(None, [gain_sentence(review)]), loss_sentence(review)]


def meter_distance(review: Review) -> float | None:
    """How far the curves' energy is above the meters', where the records can tell."""
    metered = review.metered_energy
    return review.unadjusted_energy / metered - 1 if metered and review.source.basis == "both" else None


def trust_sentence(review: Review) -> str:
    if (distance := meter_distance(review)) is None:
        has, lacks = ("power", "flows") if review.source.basis == "power" else ("flows", "power")
        return f"The records have the units' {has} but not their {lacks}, so they cannot check the plant's curves."
    found = (
        f"The curves give {percent_text(abs(distance))} {'more' if distance > 0 else 'less'} energy than was metered"
    )
    if abs(distance) < 0.00005:
        found = "The curves give the metered energy within 0.01 %"
    if abs(distance) > DOUBTFUL_CURVES:
        return f"{found}, so the loss is only a rough guide. Fit the plant to these records for a better one."
    return f"{found}. The loss compares curves with curves, so that error stays out of it."


def caveats(review: Review) -> list[str]:
    """How far to trust the curves, and what is assumed."""
    scenario, total, spilling = review.scenario, review.total, review.spilling
    but = f", but for {counted(len(scenario.outages), 'outage')}" if scenario.outages else "; outages can say otherwise"
    idle = f"Idle units are taken to have been available{but}. Each step is judged alone, with no start costs."
    sentences = [trust_sentence(review), idle]
    if spilling.loss > 0.05 * total.loss > 0:
        sentences.append(
            f"{energy_text(spilling.loss)} of the loss fell in the {counted(spilling.steps, 'step')} with spill, "
            "which the optimum may put through the units."
        )
    if not review.source.has_pools:
        pool = measures(scenario.plant.system).length.text(scenario.pool)
        sentences.append(f"The records have no pool, so it is taken to have stayed at {pool}.")
    if not review.source.has_prices:
        sentences.append(f"Energy is priced at {scenario.price:,.10g} {price_unit(review.currency)}.")
    return sentences


def steps_sentence(review: Review) -> str:
    length, aside = duration_text(timedelta(minutes=review.source.step_minutes)), sum(review.set_aside.values())
    count = f"{aside:,}" if aside else "none"
    return f"{counted(review.total.steps, 'step')} of {length} reviewed, and {count} set aside."


def review_summary(review: Review) -> str:
    total, source = review.total, review.source
    found = (
        f"{energy_text(total.gain)} from adjustments"
        if review.scenario.adjustments
        else f"{energy_text(total.loss)} lost"
    )
    return " · ".join([found, span_text(source), review.scenario.plant.name, *["invented records"] * source.invented])
