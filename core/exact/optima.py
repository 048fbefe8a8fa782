"""The optima of many questions, as columns: Python takes longer to make an `Optimum` than a small solve takes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from core.exact.batch import Answers, Releases
from core.exact.optimum import Optimum, is_proven
from core.model.answer import STATUSES, Dispatch, Floats, Ints


@dataclass(frozen=True)
class Optima:
    """A row a question. NaN stands for None."""

    status: Ints
    """Its place in `STATUSES`."""
    flows: Floats
    release: Floats
    net_mw: Floats
    bound: Floats

    @classmethod
    def not_found(cls, count: int, units: int) -> Self:
        release, net_mw, bound = np.full((3, count), math.nan)
        status = np.full(count, STATUSES.index("not_found"))
        return cls(status, np.full((count, units), math.nan), release, net_mw, bound)

    @classmethod
    def of_batch(cls, asked: Releases, answers: Answers) -> Self:
        """As `pass_release` words each. One that the batch left unfinished is `not_found`."""
        flows, net_mw, bound = answers
        found, infeasible = ~np.isnan(net_mw), bound == -math.inf
        bound = np.where(infeasible, math.nan, asked.signs * np.fmax(bound, asked.signs * net_mw) + 0.0)
        cases = {"optimal": is_proven(net_mw, bound), "feasible": found, "infeasible": infeasible}
        status = np.select(list(cases.values()), list(map(STATUSES.index, cases)), STATUSES.index("not_found"))
        flows[~found] = math.nan
        return cls(status, flows, np.where(found, asked.releases, math.nan), net_mw, bound)

    def are(self, *statuses: str) -> np.ndarray:
        return np.isin(self.status, list(map(STATUSES.index, statuses)))

    def objective(self, *, load_mode: bool) -> Floats:
        return self.release if load_mode else self.net_mw

    def __setitem__(self, row: int, optimum: Optimum) -> None:
        self.status[row] = STATUSES.index(optimum.status)
        self.flows[row], self.release[row] = optimum.dispatch or (math.nan, math.nan)
        self.net_mw[row], self.bound[row] = (math.nan if x is None else x for x in (optimum.net_mw, optimum.bound))

    def __iter__(self) -> Iterator[Optimum]:
        figures = (self.status, self.release, self.net_mw, self.bound)
        for flows, status, release, net_mw, bound in zip(self.flows, *(each.tolist() for each in figures), strict=True):
            dispatch, power = (None, None) if math.isnan(release) else (Dispatch(flows, release), net_mw)
            yield Optimum(STATUSES[status], dispatch, power, None if math.isnan(bound) else bound)
