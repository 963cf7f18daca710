"""A plan in epics and dates, and how two plans differ in those."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from math import inf
from typing import NamedTuple

from srp.model.dates import last_on_time
from srp.model.epics import completion
from srp.model.instance import Assignment, Epic, Instance, Release, Requirement


class Delivery(NamedTuple):
    """The release that completes an epic or ships an item, if any. `missed` says that it is not by the `due` date."""

    work: Epic | Requirement
    release: Release | None
    due: date | None = None
    missed: bool = False


def work_in(instance: Instance, assignment: Assignment) -> Assignment:
    """The assignment without a roadmap's markers. These rows stand for epics, so they never count as a move."""
    markers = {each.id for each in instance.requirements if each.tracking.marker and instance.is_roadmap}
    return {name: release for name, release in assignment.items() if name not in markers}


@dataclass(frozen=True)
class Outcome:
    """What a plan delivers: when each epic and item ships, and which due dates are missed."""

    instance: Instance
    positions: Sequence[int]

    @cached_property
    def epics(self) -> dict[str, Delivery]:
        instance = self.instance
        return {
            epic.id: self._delivery(epic, completion(instance, epic, self.positions), epic.due)
            for epic in instance.epics
        }

    @cached_property
    def items(self) -> dict[str, Delivery]:
        return {
            each.id: self._delivery(each, position, each.tracking.due)
            for each, position in zip(self.instance.requirements, self.positions, strict=True)
            if not each.tracking.marker
        }

    @cached_property
    def due_dates(self) -> dict[str, Delivery]:
        """The epics and items that have a due date, the earliest first.

        Items that only inherit their epic's are omitted.
        """
        epics = [each for each in self.epics.values() if each.due]
        inherited = {(name, epic.due) for epic in self.instance.epics if epic.due for name in epic.items}
        items = [each for name, each in self.items.items() if each.due and (name, each.due) not in inherited]
        return {each.work.id: each for each in sorted(epics + items, key=lambda each: each.due or date.max)}

    @property
    def complete_epics(self) -> set[str]:
        return {name for name, each in self.epics.items() if each.release is not None}

    @property
    def complete(self) -> int:
        return len(self.complete_epics)

    @property
    def planned(self) -> int:
        return sum(each.release is not None for each in self.items.values())

    @property
    def missed(self) -> int:
        return sum(each.missed for each in self.due_dates.values())

    @property
    def put_off(self) -> list[Delivery]:
        """Started work that is not in the first release."""
        started = (self.items.get(each.id) for each in self.instance.requirements if each.tracking.started)
        return [each for each in started if each and each.release != self.instance.releases[0]]

    def _delivery(self, work: Epic | Requirement, position: int, due: date | None) -> Delivery:
        release = self.instance.releases[position] if position < self.instance.unplanned else None
        last = last_on_time(self.instance, due) if due else None
        return Delivery(work, release, due, last is not None and position > last)


class Shift(NamedTuple):
    """The same epic or item in two plans."""

    before: Delivery
    after: Delivery


class Shifts(NamedTuple):
    """Epics that come `sooner` or `later`, and due dates that are now `met` or `missed`."""

    sooner: list[Shift]
    later: list[Shift]
    met: list[Shift]
    missed: list[Shift]
    put_off: list[Shift]


def shifts_between(before: Outcome, after: Outcome) -> Shifts:
    """The epics and due dates that differ between two plans.

    Releases compare by date. Without dates they compare by their order, counted from a name that both plans have.
    """
    by_date = before.instance.has_dates and after.instance.has_dates
    shared = next((name for name in before.instance.release_index if name in after.instance.release_index), None)

    def time(outcome: Outcome, release: Release | None) -> float:
        if release is None:
            return inf
        index = outcome.instance.release_index
        return release.date.toordinal() if by_date and release.date else index[release.id] - index.get(shared or "", 0)

    def paired(old: dict[str, Delivery], new: dict[str, Delivery]) -> list[Shift]:
        return [Shift(old[name], each) for name, each in new.items() if name in old]

    epics = sorted(paired(before.epics, after.epics), key=lambda each: time(after, each.after.release))
    # Without dates, a plan neither meets nor misses any.
    dates = paired(before.due_dates, after.due_dates) if by_date else []
    waiting = {each.work.id for each in before.put_off}
    return Shifts(
        sooner=[each for each in epics if time(after, each.after.release) < time(before, each.before.release)],
        later=[each for each in epics if time(after, each.after.release) > time(before, each.before.release)],
        met=[each for each in dates if each.before.missed and each.after.release and not each.after.missed],
        missed=[each for each in dates if each.after.missed and not each.before.missed],
        put_off=paired(before.items, {each.work.id: each for each in after.put_off if each.work.id not in waiting}),
    )
