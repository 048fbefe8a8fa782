"""Several experiments, arm against arm."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.stats import mannwhitneyu

from core.studies.experiment.analysis import Analysis
from core.studies.experiment.pairs import Basis, clock_blurs
from core.studies.experiment.results import Experiment
from core.studies.experiment.samples import Sample
from core.studies.experiment.standing import RELIABILITY_MARGIN
from core.studies.experiment.statistics import ALPHA, holm, rank_test


@dataclass(frozen=True)
class Match:
    """An arm of another experiment against its namesake in the baseline, or else against the baseline's best."""

    experiment: str
    sample: Sample
    baseline: Sample
    paired: bool
    effect: float
    """The chance that one of its trials beats one of the baseline's."""
    adjusted_p: float

    @property
    def outcome(self) -> str:
        if self.adjusted_p >= ALPHA or clock_blurs(self.sample, self.baseline, Basis.OVERALL):
            return "No clear difference"
        ahead, behind = (self.sample, self.baseline) if self.effect > 0.5 else (self.baseline, self.sample)
        if ahead.success_rate < behind.success_rate - RELIABILITY_MARGIN - 1e-9:
            return "Faster, but less reliable" if ahead is self.sample else "Slower, but more reliable"
        return "Better" if ahead is self.sample else "Worse"


def matches(experiments: Mapping[str, Experiment], baseline: str) -> list[Match]:
    """All are judged by the baseline's target and cost, and are one family for Holm's correction."""
    base = Analysis(experiments[baseline])
    best = next(iter(base.standings.values())).leader
    terms = {"target": base.design.target, "rank_by": base.design.rank_by}
    rivals = [
        (name, Sample(arm, experiment.design.replace(**terms)), base.by_name.get(arm.name, best))
        for name, experiment in experiments.items()
        for arm in experiment.arms
        if name != baseline
    ]
    tests = [_test(sample, other) for _, sample, other in rivals]
    adjusted = holm(np.array([p for _, _, p in tests])).tolist()
    return [
        Match(*rival, paired, effect, p) for rival, (paired, effect, _), p in zip(rivals, tests, adjusted, strict=True)
    ]


def _test(sample: Sample, other: Sample) -> tuple[bool, float, float]:
    """Paired by seed if both ran the same seeds, and otherwise by Mann and Whitney's test."""
    ours, theirs = sample.merit, other.merit
    unpaired = mannwhitneyu(theirs, ours)
    paired = sample.design.seeds == other.design.seeds
    p = rank_test(ours[None], theirs[None])[0][0] if paired else np.nan_to_num(unpaired.pvalue, nan=1.0)
    return paired, float(unpaired.statistic / (len(ours) * len(theirs))), float(p)
