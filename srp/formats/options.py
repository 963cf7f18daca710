"""Import options: what a file leaves unsaid. The command line, the config and a workbook all fill this one class."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date
from fractions import Fraction
from math import floor
from typing import Any

from srp.errors import Fault, InputError, Vocabulary, fixable
from srp.formats.option_table import OPTIONS
from srp.formats.option_values import BudgetEdit, ItemEdit, Period
from srp.formats.units import TIME_UNITS, Calendar, Duration
from srp.model.instance import NO_TEAM
from srp.model.numbers import Exact, decimal_text, exact

# Time that does not come out even in another unit, as 20 minutes in hours, is rounded to this many decimals.
TIME_DECIMALS = 4
PIN_OPTIONS = ("pins", "force_in", "force_out")
EDIT_OPTIONS = ("edited_budgets", "edited_items")
_MERGED_BY_KEY = ("columns", "weights", "priorities", "sizes", "risk_words", "capacity", "velocity")
_RIVALS = ("budgets", "budget_ratio", "velocity")


@dataclass(frozen=True)
class ImportOptions:
    """`option_table.py` says what each means. `inherited` are the ids that an earlier plan pinned or forced."""

    dates: tuple[date, ...] = ()
    releases: tuple[str, ...] = ()
    today: date | None = None
    velocity: Mapping[str, Exact | Duration] = field(default_factory=dict)
    capacity: Mapping[Period, Exact] = field(default_factory=dict)
    budgets: Mapping[str, tuple[Exact | Duration, ...]] = field(default_factory=dict)
    budget_ratio: Exact | None = None
    policy: str | None = None
    pins: Mapping[str, str] = field(default_factory=dict)
    force_in: tuple[str, ...] = ()
    force_out: tuple[str, ...] = ()
    unpin: tuple[str, ...] = ()
    edited_budgets: tuple[BudgetEdit, ...] = ()
    edited_items: tuple[ItemEdit, ...] = ()
    confidence: int | None = None
    history: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    weights: Mapping[str, Exact] = field(default_factory=dict)
    priorities: Mapping[str, Exact] = field(default_factory=dict)
    sizes: Mapping[str, Exact] = field(default_factory=dict)
    risk_words: Mapping[str, Exact] = field(default_factory=dict)
    done: tuple[str, ...] = ()
    open: tuple[str, ...] = ()
    default_cost: Exact | Duration | None = None
    cost_unit: str | None = None
    hours_per_day: Exact | None = None
    days_per_week: Exact | None = None
    weeks_per_month: Exact | None = None
    tracker: str | None = None
    hidden_rows: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    base_url: str | None = None
    inherited: frozenset[str] = frozenset()

    def over(self, fallback: "ImportOptions") -> "ImportOptions":
        """Fill what these options leave open from `fallback`. Maps are merged key by key."""
        laid: dict[str, Any] = self.given | {
            name: {**getattr(fallback, name), **getattr(self, name)} for name in _MERGED_BY_KEY
        }
        if self.velocity and NO_TEAM in laid["velocity"]:  # One velocity for all does not mix with those of teams.
            laid["velocity"] = self.velocity
        if laid.keys() & {"budgets", "budget_ratio"}:
            laid |= {"velocity": {}, "budgets": self.budgets, "budget_ratio": self.budget_ratio}
        elif self.velocity:
            laid |= {"budgets": {}, "budget_ratio": None}
        if self.budgets and fallback.dates and NO_TEAM not in (*self.budgets, *fallback.budgets) and not self.dates:
            count = self.release_count
            laid["budgets"] = {
                **{team: own for team, own in fallback.budgets.items() if len(own) == count},
                **self.budgets,
            }
        laid["releases"] = self.releases or self._names_kept_from(fallback)
        lifted = {*self.pinned_ids, *self.unpin}
        laid["pins"] = {**{name: each for name, each in fallback.pins.items() if name not in lifted}, **self.pins}
        for kind in ("force_in", "force_out"):
            laid[kind] = (*(name for name in getattr(fallback, kind) if name not in lifted), *getattr(self, kind))
        laid["inherited"] = self.inherited | fallback.inherited - self.pinned_ids
        return replace(fallback, **laid)

    def _names_kept_from(self, fallback: "ImportOptions") -> tuple[str, ...]:
        """A release keeps its name if it keeps its date, or if the releases stay the same and only dates move."""
        if self.dates and fallback.dates and len(fallback.releases) == len(fallback.dates):
            named = dict(zip(fallback.dates, fallback.releases, strict=True))
            moved = len(self.dates) == len(named) and all(
                new == old or new not in named for new, old in zip(self.dates, named, strict=True)
            )
            return fallback.releases if moved else tuple(named.get(day, day.isoformat()) for day in self.dates)
        count = len(self.dates or fallback.dates) or self.release_count
        return fallback.releases if count in (0, len(fallback.releases)) else ()

    def only(self, *names: str) -> "ImportOptions":
        return ImportOptions(**{name: getattr(self, name) for name in names}, inherited=self.inherited)

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for name in OPTIONS if (value := getattr(self, name)) not in (None, (), {})}

    @property
    def written(self) -> dict[str, Any]:
        """What a plan remembers, in plain values that `read_options` reads back as the same."""
        given = self.given
        given |= {name: given[name][NO_TEAM] for name in ("budgets", "velocity") if NO_TEAM in given.get(name, ())}
        if self.capacity:
            given["capacity"] = [f"{period}:{decimal_text(percent)}" for period, percent in self.capacity.items()]
        return _written(given)

    @property
    def pinned_ids(self) -> frozenset[str]:
        return frozenset((*self.pins, *self.force_in, *self.force_out))

    @property
    def has_roadmap_policy(self) -> bool:
        return self.policy == "roadmap" if self.policy else bool(self.dates)

    @property
    def named_teams(self) -> tuple[str, ...]:
        """Those that were given budgets or a velocity. NO_TEAM stands for all together."""
        return tuple(self.budgets or self.velocity)

    @property
    def release_count(self) -> int:
        """How many releases were given budgets."""
        return max(map(len, self.budgets.values()), default=int(self.budget_ratio is not None))

    @property
    def calendar(self) -> Calendar:
        return Calendar(**{each.name: rate for each in fields(Calendar) if (rate := getattr(self, each.name))})

    def release_ids(self, source: object) -> tuple[str, ...]:
        """The ids of all releases. With dates, that includes the releases that have shipped."""
        if not (count := len(self.dates) or self.release_count):
            fix = "give its release dates with --dates 2027-01-29,2027-03-12, or give --budgets 40,40,30 or "
            fix += (
                "--budget-ratio 0.5; or in config.yaml, in the file's entry under plans.files or under a study's files"
            )
            raise InputError(source, fixable("", f"the file has no budgets; {fix}", "--budget-ratio", "0.5"))
        if self.releases and len(self.releases) != count:
            cause = f"{len(self.releases)} names for {count} {'dates' if self.dates else 'budgets'}"
            raise InputError(source, Fault("releases", cause))
        return self.releases or tuple(map(str, self.dates)) or tuple(f"R{number + 1}" for number in range(count))

    def in_unit(self, unit: str, source: object) -> tuple["ImportOptions", list[str]]:
        """Turn the amounts that carry a unit of time into the unit of the costs. Returns notices of that too."""
        notes = []

        def plain(amount: Exact | Duration, what: str, whole: Callable[[Fraction], int]) -> Exact:
            if not isinstance(amount, Duration):
                return amount
            if unit not in TIME_UNITS:
                if amount.implied:
                    return amount.parts[0][0]
                costs = f"are in {unit}" if unit else "have no unit; give them one with --cost-unit"
                raise InputError(source, Fault(what, f"this is in {amount.parts[0][1]}, but the costs {costs}"))
            if len(units := {unit, *(own for _, own in amount.parts)}) > 1:
                notes.append(f"The {what} became {unit}, as the costs are{self.calendar.rates(units)}.")
            steps = 10**TIME_DECIMALS
            return exact(Fraction(whole(self.calendar.convert(amount.parts, unit) * steps), steps))

        budgets = {team: tuple(plain(each, "budgets", floor) for each in own) for team, own in self.budgets.items()}
        velocity = {team: plain(each, "velocity", floor) for team, each in self.velocity.items()}
        default = None if self.default_cost is None else plain(self.default_cost, "default cost", round)
        return replace(self, budgets=budgets, velocity=velocity, default_cost=default), list(dict.fromkeys(notes))


def _written(value: Any) -> Any:
    if isinstance(value, Duration):
        return " ".join(f"{decimal_text(amount)} {unit}" for amount, unit in value.parts)
    if isinstance(value, BudgetEdit | ItemEdit):
        return _written(value._asdict())
    if isinstance(value, Mapping):
        return {key: _written(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return list(map(_written, value))
    return decimal_text(value) if isinstance(value, Fraction) else str(value) if isinstance(value, date) else value


def read_options(given: Mapping[str, Any], source: object, place: Callable[[str], str] = str) -> ImportOptions:
    """Check options given as plain values. `place` spells where the user wrote an option."""
    values: dict[str, Any] = {}
    faults = []
    for name, value in sorted(given.items(), key=lambda pair: pair[0] != "date_order"):
        if name not in OPTIONS:
            faults.append(Fault(place(name), Vocabulary("import option", OPTIONS).unknown(name)))
        elif value is not None:
            option = OPTIONS[name]
            try:
                values[name] = option.read(value, values.get("date_order")) if option.has_dates else option.read(value)
            except ValueError as error:
                faults.append(Fault(place(name), str(error)))
    if len(rivals := [name for name in _RIVALS if values.get(name, {}) != {}]) > 1:
        first, second = (name if name == "budgets" else f"a {name.replace('_', ' ')}" for name in rivals[:2])
        faults.append(Fault(place(rivals[1]), f"give {first} or {second}, not both"))
    if faults:
        raise InputError(source, *faults)
    return ImportOptions(**values)
