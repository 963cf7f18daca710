"""What the previous roadmap planned, stored in the new plan so that its page can say what became of that work."""

from datetime import date
from typing import Any

from srp.model.dates import last_on_time
from srp.model.instance import Instance
from srp.model.plan import Finished, Plan
from srp.model.snapshot import markers_of, releases_named, shipped_since, titles_of


def review(previous: Plan, instance: Instance) -> dict[str, Any]:
    """The keys that a roadmap adds to its `previous` record; see plan.schema.json."""
    if not instance.is_roadmap:
        return {}
    then = previous.backlog or {}
    dates = {each.id: each.date.isoformat() for each in (*instance.shipped, *instance.releases) if each.date}
    dates |= then.get("dates", {})
    named = releases_named(previous)
    order = sorted(named, key=lambda name: (dates.get(name, ""), instance.release_index.get(name, -1)))
    epics = then.get("epics") or _epics_as_listed(previous, instance)
    completed = {name: _completed_in(previous, epic, order) for name, epic in epics.items()}
    titles = titles_of(previous, instance) | {name: epic["title"] for name, epic in epics.items()}
    gone = (name for name in order if name not in instance.release_index)
    past = [_past_release(name, previous, instance, completed, titles) for name in gone]
    promises = {
        "dates": {name: dates[name] for name in named if name in dates},
        "epics": completed,
        "late": list(_late_then(previous, instance, dates) if previous.late is None else previous.late),
        "past": [each for each in past if each["items"]],
    }
    return {"promises": promises}


def finished_early(previous: Plan, instance: Instance) -> Finished | None:
    """The items that are already finished in each coming release, as titles by id, or None if there are none.

    A plan lists only open work, so each week's plan passes these on to the next until their release has shipped.
    """
    finished = {release: _finished_earlier(release, previous, instance) for release in instance.release_index}
    for row in instance.omitted if instance.is_roadmap else ():
        if row.state == "finished" and (release := previous.assignment.get(row.id)) in finished and release:
            finished[release][row.id] = row.title or row.id
    markers = markers_of(previous, instance)
    work = {release: {name: own[name] for name in own if name not in markers} for release, own in finished.items()}
    return {release: own for release, own in work.items() if own} or None


def _finished_earlier(release: str, previous: Plan, instance: Instance) -> dict[str, str]:
    """The items of a release that the previous plan records as finished, without those that were reopened."""
    titles = (previous.finished or {}).get(release, {})
    return {name: title for name, title in titles.items() if name not in instance.requirement_index}


def _epics_as_listed(previous: Plan, instance: Instance) -> dict[str, Any]:
    """Today's epics, with the items that the previous plan had. A plan in a sheet records no epics of its own."""
    return {
        epic.id: {"title": epic.title, "items": items, "left_out": epic.left_out}
        for epic in instance.epics
        if (items := [name for name in epic.items if name in previous.assignment])
    }


def _completed_in(previous: Plan, epic: dict[str, Any], order: list[str]) -> str | None:
    """The release in which the previous plan completed an epic, or None if it did not."""
    releases = [previous.assignment.get(name) for name in epic["items"]]
    if epic.get("left_out") or None in releases:
        return None
    return max(filter(None, releases), key=order.index, default=None)


def _late_then(previous: Plan, instance: Instance, dates: dict[str, str]) -> list[str]:
    """The items that were late in a plan that does not record this, judged by today's due dates."""

    def missed(release: str | None, due: date) -> bool:
        return dates[release] > due.isoformat() if release in dates else last_on_time(instance, due) is not None

    return [
        each.id
        for each in instance.requirements
        if each.id in previous.assignment
        and each.tracking.due
        and missed(previous.assignment[each.id], each.tracking.due)
    ]


def _past_release(
    name: str, previous: Plan, instance: Instance, completed: dict[str, str | None], titles: dict[str, str]
) -> dict[str, Any]:
    """What the previous plan had in a release that is now gone, and the state of each of those items.

    An item is "open" while it is in the backlog: where it ships now is for the new plan to say.
    """
    markers, states = markers_of(previous, instance), {row.id: row.state for row in instance.omitted}
    states |= dict.fromkeys(instance.requirement_index, "open")
    promised = (item for item, release in previous.assignment.items() if release == name and item not in markers)
    earlier = _finished_earlier(name, previous, instance)
    states, titles = states | dict.fromkeys(earlier, "finished"), earlier | titles
    return {
        "release": name,
        "shipped": name in shipped_since(previous, instance),
        "open_only": previous.assignment == instance.previous,
        "epics": {epic: titles[epic] for epic, release in completed.items() if release == name},
        "items": [
            {"id": item, "title": titles.get(item, item), "state": states.get(item, "absent")}
            for item in (*earlier, *promised)
        ],
    }
