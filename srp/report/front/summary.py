"""A front in words: what giving up a little value gains in the second measure, and how much of that is proven."""

import math
from bisect import bisect_left
from collections import deque
from fractions import Fraction
from typing import NamedTuple

from srp.model.dates import late_items
from srp.model.front import Front
from srp.model.instance import Instance
from srp.model.labels import title_of
from srp.model.notices import counted
from srp.model.numbers import Exact, magnitude, readable
from srp.model.plan import positions_of
from srp.model.rules import listed
from srp.questions.outcomes import Outcome

# The table has the best plan for each of these losses, in percent of the value and as they are shown.
_LOSSES = (0.5, 1, 2, 5, 10, 25, 50)
_SHOWN_TO = Fraction(1, 20)
# The headline is about the best plan within this loss.
_HEADLINE_LOSS = {"fairness": 0.5, "cost": 5, "risk": 5}
MEASURE_HEADERS = {"cost": "Cost", "risk": "Risk", "fairness": "Worst-served client"}
_EPICS, _ITEMS = "Epics complete", "Items planned"
_MOST_NAMED = 8
_TITLES = {"cost": "Value against cost", "risk": "Value against risk", "fairness": "Value against fairness"}


class Choice(NamedTuple):
    """One row of the summary's table: the index of a point in the front, and its cells."""

    point: int
    cells: list[str]


def summary_of(instance: Instance, front: Front) -> "Summary":
    return (_RoadmapSummary if instance.by_urgency else Summary)(instance, front)


class Summary:
    """The sentences and the table that describe a front. `at` is always the index of a point in the front."""

    height_name, has_whole_heights = "Value", False
    share_meaning = "of the area under the complete front's curve, its hypervolume"

    def __init__(self, instance: Instance, front: Front) -> None:
        self.instance, self.front, self.best = instance, front, front.points[-1]
        self.title = _TITLES[front.against]
        self.shows_bound = not (front.complete or instance.by_urgency)

    def height(self, at: int) -> float:
        """The point's coordinate on the chart's vertical axis."""
        return float(self.front.points[at].objective)

    def measure_text(self, amount: Exact | float) -> str:
        return f"{float(amount):.1%}" if self.front.against == "fairness" else readable(amount)

    def loss_text(self, at: int) -> str:
        lost = self.best.objective - self.front.points[at].objective
        if self.best.objective <= 0:
            return readable(lost)
        percent = float(100 * lost / self.best.objective)
        return f"{percent:.1f}%" if percent >= _SHOWN_TO or not lost else "under 0.1%"

    def within(self, percent: float) -> int:
        """The index of the point that is best in the second measure, and loses at most `percent` of the value."""
        least = self.best.objective - magnitude(self.best.objective) * (Fraction(percent) + _SHOWN_TO) / 100
        return bisect_left(self.front.points, least, key=lambda point: Fraction(point.objective))

    @property
    def featured(self) -> int:
        """The index of the point that the headline is about."""
        return max(0, min(self.within(_HEADLINE_LOSS[self.front.against]), len(self.front.points) - 2))

    @property
    def headline(self) -> str:
        front, at = self.front, self.featured
        before, after = self.best.measure, front.points[at].measure
        subject = "the worst-served client gets" if front.against == "fairness" else f"the {front.against} is"
        if front.against == "risk" and not any(each.risk for each in self.instance.requirements):
            return "No item has a risk, so there is nothing to trade."
        if front.against == "fairness" and before == 1:
            return "The first release has room for all that the clients ask for, so there is nothing to trade."
        if len(front.points) == 1:
            other = "No plan does" if front.complete else "No plan was found that does"
            return f"In the plan with the most value, {subject} {self.measure_text(before)}. {other} better on that."
        if front.against != "fairness" and front.points[at].objective <= 0 < self.best.objective:
            return f"The {front.against} cannot fall below {readable(before)} without giving up all the value."
        loss = f"{self.loss_text(at)} of the value" if self.best.objective > 0 else f"a loss of {self.loss_text(at)}"
        change = f"from {self.measure_text(before)} to {self.measure_text(after)}"
        if front.against == "fairness":
            if self.measure_text(before) == self.measure_text(after):
                change = f"from {float(before):.3%} to {float(after):.3%}"
            return f"The worst-served client goes {change} for {loss}."
        saving = 1 - float(after) / float(before)
        return f"The {front.against} falls {change}, by {saving:.1%}, for {loss}."

    @property
    def proof(self) -> str:
        front, plans = self.front, counted(len(self.front.points), "plan")
        if front.complete:
            return f"The front has {plans}, and is proven complete: no other plan does better in both."
        share = min(math.floor(front.certified_share * 10**4), 10**4 - 1) / 10**4
        return (
            f"The front has {plans} so far, and a longer --time-limit may find more. "
            f"It is proven to reach at least {share:.2%} {self.share_meaning}."
        )

    @property
    def cautions(self) -> list[str]:
        """A warning about the due dates that even the plan with the most value misses."""
        (assignment,) = deque(self.front.assignments(), maxlen=1) if self.instance.has_dates else [None]
        late = late_items(self.instance, positions_of(self.instance, assignment)) if assignment else []
        names = listed([title_of(self.instance, name) for name in late], most=_MOST_NAMED)
        return [f"Even the plan with the most value misses the due date of {names}."] if late else []

    @property
    def definition(self) -> str:
        if self.front.against != "fairness":
            return f"A plan's {self.front.against} is the sum over all the items that it ships, in any release."
        return (
            "A client gets 100% if all that they ask for ships in the first release. "
            "Each item counts by its importance, and for less with each release that it waits."
        )

    @property
    def headers(self) -> list[str]:
        bound = ["Upper bound"] if self.shows_bound else []
        return [MEASURE_HEADERS[self.front.against], "Value given up", "Value", *bound]

    def cells(self, at: int) -> list[str]:
        point = self.front.points[at]
        cells = [self.measure_text(point.measure), self.loss_text(at), *map(readable, (point.objective, point.bound))]
        return cells[: len(self.headers)]

    @property
    def choices(self) -> list[Choice]:
        """The rows of the table, from the most value to the best in the second measure."""
        chosen = {0, self.featured, len(self.front.points) - 1, *self._table_points()}
        return [Choice(at, self.cells(at)) for at in sorted(chosen, reverse=True)]

    def _table_points(self) -> list[int]:
        return list(map(self.within, _LOSSES))


class _RoadmapSummary(Summary):
    """The summary of a roadmap's front. It counts epics and items, since urgency weights mean nothing to a reader."""

    has_whole_heights = True
    share_meaning = "of what is possible in shipping urgent work early"

    def __init__(self, instance: Instance, front: Front) -> None:
        super().__init__(instance, front)
        outcomes = (Outcome(instance, positions_of(instance, each)) for each in front.assignments())
        self.complete_epics, self.items = zip(*((each.complete_epics, each.planned) for each in outcomes), strict=True)
        self.epics: tuple[int, ...] = tuple(map(len, self.complete_epics))
        self.heights: tuple[int, ...] = self.epics if instance.epics else self.items
        self.height_name = _EPICS if instance.epics else _ITEMS

    def height(self, at: int) -> float:
        return self.heights[at]

    @property
    def featured(self) -> int:
        """The index of the best point in the second measure that completes as many epics, or else of the next best."""
        last = len(self.heights) - 1
        return next((at for at in reversed(self._table_points()) if at < last), 0)

    @property
    def headline(self) -> str:
        if len(self.front.points) == 1:
            return super().headline
        at = self.featured
        changes = f"{self.items[at]:,} items ship"
        changes += " all the same" if self.items[at] == self.items[-1] else f" instead of {self.items[-1]:,}"
        if self.instance.epics:
            changes += f", and {self._change_of_epics(at)}"
        before, after = (self.measure_text(point.measure) for point in (self.best, self.front.points[at]))
        measure = MEASURE_HEADERS[self.front.against].lower()
        return f"With the {measure} at {after} instead of {before}, {changes}."

    def _change_of_epics(self, at: int) -> str:
        own, best = self.complete_epics[at], self.complete_epics[-1]
        complete = f"{len(own):,} epics are complete"
        if len(own) != len(best):
            return f"{complete} instead of {len(best):,}"
        return (
            f"the same {complete}" if own == best else f"{complete}, but {len(own - best):,} of them in place of others"
        )

    @property
    def definition(self) -> str:
        return (
            f"{super().definition} The line can dip, since urgent work counts for more than the number that is shown."
        )

    @property
    def headers(self) -> list[str]:
        return [MEASURE_HEADERS[self.front.against], _ITEMS, *([_EPICS] if self.instance.epics else [])]

    def cells(self, at: int) -> list[str]:
        cells = [self.measure_text(self.front.points[at].measure), f"{self.items[at]:,}", f"{self.epics[at]:,}"]
        return cells[: len(self.headers)]

    def _table_points(self) -> list[int]:
        """The points for the table: the first to reach each of a few heights, up to that of the best plan."""
        lowest, highest = self.heights[0], self.heights[-1]
        wanted = {highest - round((highest - lowest) * step / len(_LOSSES)) for step in range(len(_LOSSES))}
        return [next(at for at, own in enumerate(self.heights) if own >= height) for height in sorted(wanted)]
