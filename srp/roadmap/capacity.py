"""From dates, velocities and days off to each release's budget."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise
from math import floor, prod
from typing import NamedTuple

from srp.errors import Fault, InputError
from srp.formats.option_values import Period
from srp.formats.options import TIME_DECIMALS, ImportOptions
from srp.formats.sheets.names import Names
from srp.model.dates import readable_date
from srp.model.instance import NO_TEAM, ByTeam, Release
from srp.model.notices import counted, warning
from srp.model.numbers import Exact, exact, readable
from srp.model.rules import listed

WEEKS_MEASURED, FEWEST_WEEKS = 12, 3
_WORKING_DAYS, _DAYS = 5, 7
_DAY = timedelta(1)
Finished = Iterable[tuple[date, ByTeam]]


class Schedule(NamedTuple):
    """The coming releases, and those dated before today. `weeks` has the work behind each measured velocity."""

    releases: tuple[Release, ...]
    shipped: tuple[Release, ...]
    notes: list[str]
    weeks: Mapping[str, Sequence[Exact]] = {}


def schedule(
    options: ImportOptions, teams: Sequence[str], costs: Sequence[ByTeam], finished: Finished, source: object
) -> Schedule:
    """The releases with their budgets.

    The `options` must have their amounts in the unit of the costs, and a `today` if they have dates.
    """
    names, today = options.release_ids(source), options.today
    if not (options.dates and today):
        if needless := [name for name in ("velocity", "capacity") if getattr(options, name)]:
            raise InputError(source, Fault(needless[0], "this needs the releases' dates; give them with --dates"))
        budgets = _given_budgets(options, costs, len(names), source)
        return Schedule(tuple(map(Release, names, budgets)), (), [])
    releases = [Release(name, {}, day) for name, day in zip(names, options.dates, strict=True)]
    if not (dates := [day for day in options.dates if day >= today]):
        cause = f"every release is dated before today, {readable_date(today)}; add a later one, or give --today"
        raise InputError(source, Fault("dates", cause))
    shipped, percents = tuple(releases[: -len(dates)]), _capacity_by_team(options.capacity, teams, source)
    spans = list(zip([today, *(day + _DAY for day in dates)], dates, strict=False))
    notes = [f"{each.id} is dated before today, so it has shipped." for each in shipped]
    weeks: dict[str, list[Exact]] = {}
    if options.release_count:
        budgets = [
            {team: _scaled(amount, *span, percents[team]) for team, amount in budget.items()}
            for budget, span in zip(_given_budgets(options, costs, len(dates), source), spans, strict=True)
        ]
    else:
        velocities, weeks, measured = _velocities(options, teams, finished, today, source)
        notes += measured
        budgets = [
            {team: _rounded(velocities[team] * _working_days(*span, percents[team]) / _WORKING_DAYS) for team in teams}
            for span in spans
        ]
    coming = (replace(each, budget=budget) for each, budget in zip(releases[len(shipped) :], budgets, strict=True))
    return Schedule(tuple(coming), shipped, notes, weeks)


def with_edits(releases: Sequence[Release], options: ImportOptions) -> tuple[tuple[Release, ...], list[str]]:
    """The releases with the budgets that were changed by hand, and notices about those.

    Such a change holds until the options give another budget. One that comes from a velocity shrinks as its days pass.
    """
    budgets, notes = {each.id: dict(each.budget) for each in releases}, list[str]()
    for release, team, was, now in options.edited_budgets:
        if (usual := budgets.get(release, {}).get(team)) is None:
            continue
        name = f"The budget of {release} for {team}" if team else f"The budget of {release}"
        if usual == was or (options.dates and not options.release_count and was):
            budgets[release][team] = now if usual == was else _rounded(Fraction(usual) * now / was)
            notes.append(f"{name} was changed by hand, from {readable(usual)} to {readable(budgets[release][team])}.")
        elif usual != now:
            notes.append(
                warning(f"{name} has a new amount, so its change by hand to {readable(now)} no longer counts.")
            )
    return tuple(replace(each, budget=budgets[each.id]) for each in releases), notes


def _given_budgets(options: ImportOptions, costs: Sequence[ByTeam], count: int, source: object) -> list[ByTeam]:
    """The budgets that the options give for the last `count` releases, which are those to come."""
    if options.release_count not in (count, len(options.dates)):
        cause = f"{counted(options.release_count, 'budget')} for {counted(len(options.dates), 'date')}"
        raise InputError(source, Fault("budgets", cause))
    if options.budget_ratio is None:
        return [{team: own[at - count] for team, own in options.budgets.items()} for at in range(count)]  # type: ignore[misc]
    by_team: dict[str, list[Exact]] = defaultdict(list)
    for team, amount in (pair for cost in costs for pair in cost.items()):
        by_team[team].append(amount)
    return [{team: _share(amounts, options.budget_ratio) for team, amounts in (by_team or {NO_TEAM: []}).items()}]


def _share(costs: list[Exact], ratio: Exact) -> Exact:
    """The `ratio` of the total cost, as a budget.

    Whole costs get a whole budget, rounded half up, as the published optima of the NRP instances assume.
    """
    share = sum(costs, Fraction()) * ratio
    return (2 * share + 1) // 2 if all(cost.denominator == 1 for cost in costs) else exact(share)


def _rounded(budget: Fraction) -> Exact:
    steps = 10**TIME_DECIMALS
    return exact(Fraction(floor(budget * steps), steps))


def _capacity_by_team(
    capacity: Mapping[Period, Exact], teams: Sequence[str], source: object
) -> dict[str, dict[Period, Exact]]:
    known, percents = Names("team", filter(None, teams)), {team: dict[Period, Exact]() for team in teams}
    for period, percent in capacity.items():
        if period.team and not known.find(period.team):
            cause = known.unknown(period.team) + (
                "" if known.names else "; all work shares one budget, so name no team"
            )
            raise InputError(source, Fault("capacity", cause))
        for team in [known.find(period.team) or NO_TEAM] if period.team else teams:
            percents[team][period] = percent
    return percents


def _weekdays_before(day: date) -> int:
    weeks, rest = divmod(day.toordinal() - 1, _DAYS)  # The calendar's first day is a Monday.
    return weeks * _WORKING_DAYS + min(rest, _WORKING_DAYS)


def _working_days(first: date, last: date, percents: Mapping[Period, Exact]) -> Fraction:
    """The number of weekdays from `first` to `last`, each scaled by the capacity of every period that it lies in."""
    changes = {day for each in percents for day in (each.first, min(each.last or last, last) + _DAY)}
    edges = sorted({first, last + _DAY, *(day for day in changes if first < day <= last)})
    days = Fraction()
    for start, end in pairwise(edges):
        shares = (Fraction(own) / 100 for each, own in percents.items() if each.first <= start <= (each.last or last))
        days += (_weekdays_before(end) - _weekdays_before(start)) * prod(shares)
    return days


def _scaled(budget: Exact, first: date, last: date, percents: Mapping[Period, Exact]) -> Exact:
    """A budget, scaled by the changes of capacity from `first` to `last`."""
    usual, actual = _working_days(first, last, {}), _working_days(first, last, percents)
    return budget if actual == usual else _rounded(budget * actual / usual)


def weekly_work(finished: Finished, today: date) -> dict[str, list[Exact]]:
    """Each team's work in the whole weeks before today's, from the first of those in which it finished anything."""
    start = today.toordinal() - today.weekday() - WEEKS_MEASURED * _DAYS
    by_week: dict[str, list[Exact]] = defaultdict(lambda: [0] * WEEKS_MEASURED)
    for day, cost in finished:
        if 0 <= (week := (day.toordinal() - start) // _DAYS) < WEEKS_MEASURED:
            for team in filter(cost.get, cost):
                by_week[team][week] += cost[team]
    return {team: weeks[next(at for at, work in enumerate(weeks) if work) :] for team, weeks in by_week.items()}


def mean_velocity(weeks: Sequence[Exact]) -> Fraction | None:
    """The mean work a week, or None if there are too few weeks."""
    return Fraction(sum(weeks)) / len(weeks) if len(weeks) >= FEWEST_WEEKS else None


def _velocities(
    options: ImportOptions, teams: Sequence[str], finished: Finished, today: date, source: object
) -> tuple[dict[str, Fraction], dict[str, list[Exact]], list[str]]:
    """Each team's velocity, given or else measured, with the weekly work behind the measured ones, and notices."""
    known = Names("team", teams)
    velocities = {known.find(team) or team: Fraction(amount) for team, amount in options.velocity.items()}  # type: ignore[arg-type]
    if not (lacking := [team for team in teams if team not in velocities]):
        return velocities, {}, []
    weekly = weekly_work(finished, today)
    velocities |= {team: mean for team in lacking if (mean := mean_velocity(weekly.get(team, ())))}
    if short := [team for team in lacking if team not in velocities]:
        whose = f" of {listed(short)}" if short != [NO_TEAM] else ""
        flags = " ".join(f'--velocity "{team}=N"' if team else "--velocity N" for team in short)
        cause = f"the velocity{whose} cannot be measured: that takes finished work, with its estimates and dates, over "
        cause += f"at least {FEWEST_WEEKS} of the {WEEKS_MEASURED} whole weeks before {readable_date(today)}. "
        pooled = ", or --velocity N for all teams together" if whose else ""
        raise InputError(source, Fault("", f"{cause}Give it, as the cost finished in a week, with {flags}{pooled}"))
    figures = (
        f"{team} {float(velocities[team]):,.1f} a week, from {len(weekly[team])} weeks".strip() for team in lacking
    )
    text = f"Velocity, measured from finished work: {'; '.join(figures)}. --velocity changes that."
    return velocities, {team: weekly[team] for team in lacking}, [text]
