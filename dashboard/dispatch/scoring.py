"""Score my dispatch: today's setpoints against the rules and the optimum."""

from functools import partial

import streamlit as st

from core.dispatch.run import Run
from core.dispatch.score import Score, equal_shares, own_release, score_flows, score_powers
from core.model.measures import POWER, Measure, Measures
from core.model.result import Result
from dashboard.charts.dispatch import flow_extent, tracks_chart
from dashboard.results.sentences import objective_measure, visible
from dashboard.text import plain
from dashboard.widgets.drawing import draw
from dashboard.widgets.fields import bound, quantity_input

_RELEASE_ROUNDING = 5e-4


def show_scoring(run: Run, shown: Measures) -> None:
    optimum = run.optimum or run.result
    if not optimum.has_dispatch:
        st.markdown("Setpoints are scored against the exact solver's dispatch, and it found none in time.")
        return
    measure = objective_measure(run, shown)
    equal = equal_shares(run.scenario, optimum, shown.flow)
    st.markdown(_equal_shares_sentence(equal, measure))
    in_mw, setpoints = _setpoint_inputs(run, equal, shown)
    scored = score_powers if in_mw else score_flows
    score = equal if setpoints is None else scored(run.scenario, setpoints, shown.flow)
    if setpoints is not None and _misses_release(score, run, shown.flow):
        total = own_release(run.scenario, setpoints, in_mw=in_mw)
        if _at_their_total(score, total, shown.flow):
            score = scored(run.scenario.replace(release=total), setpoints, shown.flow)
    _show_summary(score, measure, load_mode=run.scenario.load_mode)
    if score.outcome.head > 0:
        typed: Result = score.outcome.result(status="feasible")
        chart = tracks_chart(
            run.scenario.plant, typed, score.outcome.tracks(), score.optimum, shown, flow_extent([run])
        )
        draw(chart, alt="Your setpoints, with ticks at the optimum", key="score.dispatch")


def _misses_release(score: Score, run: Run, flow: Measure) -> bool:
    """Whether the setpoints take more than the release, or spill more than the optimum, beyond their rounding."""
    outlet, rounding = score.outcome.outlet, _RELEASE_ROUNDING * score.outcome.release
    spare = outlet - (score.optimum.outlet or 0.0) if outlet > 0 else -outlet
    return not run.scenario.load_mode and spare > rounding and visible(spare, flow)


def _at_their_total(score: Score, total: float, flow: Measure) -> bool:
    """Says how the setpoints miss the release. Returns whether to score them at their own total."""
    outcome, chosen = score.outcome, st.session_state.get("score.at_total", False)
    passed = flow.text(outcome.release - outcome.outlet)
    text = f"**These setpoints pass {passed}, and the release is {flow.text(outcome.release)}.** "
    if chosen:
        text += f"They are scored against the optimum for {flow.text(total)}."
    elif outcome.outlet > 0:
        text += f"The other {flow.text(outcome.outlet)} is taken to be spilled, and counts as lost below."
    st.warning(text, icon=":material/water:")
    about = "Against the best that the same water could do. Your scenario stays as it is."
    keep = partial(st.session_state.__setitem__, "score.at_total")
    bound(st.toggle, "Score at their total", chosen, keep, key="score.total", help=about)
    return chosen


def _equal_shares_sentence(equal: Score, measure: Measure) -> str:
    habit = "sharing the flow equally among the running units, within their limits"
    if equal.loss is None or equal.loss <= 0 or not visible(equal.loss, measure):
        gain = f"Here the optimum gains nothing over {habit}"
    else:
        gain = f"The optimum gains **{measure.text(equal.loss)}** over {habit}"
    return f"{gain}, and that would break a rule." if equal.faults else f"{gain}."


def _setpoint_inputs(run: Run, equal: Score, shown: Measures) -> tuple[bool, list[float] | None]:
    """Whether setpoints are typed in MW, and their values if any is typed. The rest follow the equal shares."""
    in_mw = st.session_state.get("score.in_mw", False)
    typed: dict[str, float] = st.session_state.setdefault(f"score.{run.scenario.plant.digest}.{in_mw}", {})
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Type today's setpoints**, 0 for a unit that is off. They start at equal shares.")
        bound(
            st.segmented_control,
            "Setpoints in",
            in_mw,
            partial(st.session_state.__setitem__, "score.in_mw"),
            key="score.measure",
            options=[False, True],
            format_func=lambda mw: POWER.unit if mw else shown.flow.unit,
            required=True,
            label_visibility="collapsed",
        )
        st.button("Reset", on_click=typed.clear, disabled=not typed, icon=":material/restart_alt:")
    measure, starts = (POWER, equal.outcome.powers) if in_mw else (shown.flow, equal.outcome.flows)
    setpoints = []
    with st.grid(6, min_column_width=140):
        for index, name in enumerate(run.scenario.plant.unit_names):
            start = measure.stored(round(measure.shown(max(float(starts[index]), 0.0)), measure.digits))
            setpoints.append(typed.get(name, start))
            on_edit = partial(typed.__setitem__, name)
            step = 1.0 if in_mw else 10.0 ** (1 - measure.digits)
            key = f"score.setpoint.{index}"
            quantity_input(plain(name), setpoints[-1], on_edit, key=key, measure=measure, step=step)
    return in_mw, setpoints if typed else None


def _show_summary(score: Score, measure: Measure, *, load_mode: bool) -> None:
    made = f"These setpoints give **{POWER.text(score.outcome.net_mw)}**"
    if score.loss is None:
        summary = f"{made}, which no dispatch within the rules gives."
    elif not visible(score.loss, measure):
        summary = f"{made}, as good as the optimum."
    elif load_mode:
        side = "more" if score.loss > 0 else "less"
        summary = f"{made} and use **{measure.text(abs(score.loss))} {side}** than the optimum for that power."
    else:
        summary = (
            f"{made}, **{measure.text(abs(score.loss))} {'less' if score.loss > 0 else 'more'}** than the optimum."
        )
    if score.faults:
        faults = "".join(f"\n- {plain(fault)}" for fault in score.faults)
        st.warning(f"{summary} They break the rules:\n{faults}", icon=":material/report:")
    elif score.loss and visible(score.loss, measure):
        st.info(f"{summary} They break no rule.", icon=":material/trending_down:")
    else:
        st.success(f"{summary} They break no rule.", icon=":material/check_circle:")
