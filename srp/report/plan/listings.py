"""An overview in words: lists of named things, which each output lays out in its own way."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from srp.forecast.outlook import Forecast
from srp.model.dates import last_on_time, readable_date
from srp.model.instance import Instance, titled
from srp.model.labels import capped, load_text, release_at
from srp.model.notices import counted
from srp.model.numbers import percent
from srp.model.rules import listed
from srp.report.plan.cards import Card, count_guesses
from srp.report.plan.epics import EpicProgress
from srp.report.plan.overview import Load, Overview, Pin, Shipment

_MOST_NAMED_OF_AN_EPIC = 2


class Entry(NamedTuple):
    """One line of a list: an item or epic with a note. `anchor` is the id of its element on the page, if any."""

    name: str
    id: str = ""
    note: str = ""
    anchor: str = ""

    def __str__(self) -> str:
        label = titled(self.name, self.id)
        return f"{label}: {self.note}" if self.note else label


class Listing(NamedTuple):
    heading: str
    entries: Sequence[Entry]


def filled(*listings: Listing) -> list[Listing]:
    """The listings that have entries."""
    return [each for each in listings if each.entries]


def listing_lines(listings: Iterable[Listing], most: int | None = None, rest: str = "more") -> list[str]:
    lines = []
    for heading, entries in listings:
        lines += [f"{heading}:", *(f"  {line}" for line in capped(list(map(str, entries)), most, rest))]
    return lines


def entry_of(subject: Card | EpicProgress, *notes: str) -> Entry:
    """The entry for an item or an epic. Its note joins the `notes`, and says if anything was guessed."""
    if isinstance(subject, Card):
        note = ", ".join(filter(None, (*notes, subject.guess)))
        return Entry(subject.name, subject.requirement.id, note, f"item-{subject.number}")
    note = ", ".join(filter(None, (*notes, guesses_text(subject.guesses))))
    return Entry(subject.epic.title, subject.epic.id, note, f"epic-{subject.number}")


def guesses_text(count: int) -> str:
    return f"{count:,} {'guess' if count == 1 else 'guesses'}" if count else ""


def load_line(instance: Instance, load: Load) -> str:
    use = f"{load_text(instance, load.used)} of {load_text(instance, load.budget)}"
    return f"{use}, with {guesses_text(load.guesses)}" if load.guesses else use


def headline(overview: Overview) -> str:
    instance, forecast = overview.instance, overview.forecast
    lead = f"As of {readable_date(instance.today)}, the" if instance.today else "The"
    sentence = f"{lead} plan {_commitments(overview, forecast) if forecast else _contents(overview)}."
    if guesses := count_guesses(overview.cards):
        sentence += f" The estimate or team of {counted(guesses, 'item')} is a guess."
    return sentence


def _contents(overview: Overview) -> str:
    epics = len(overview.epics)
    parts = [f"ships {overview.planned:,} of {counted(len(overview.cards), 'item')}"]
    if epics:
        parts.append(f"completes {epics - len(overview.incomplete):,} of {counted(epics, 'epic')}")
    return listed(parts + _missed_dates(overview))


def _commitments(overview: Overview, forecast: Forecast) -> str:
    """The headline's predicate with a forecast: what is committed, what is stretch, and which dates are at risk."""
    items = sum(not card.requirement.tracking.marker for card in overview.cards)
    committed = [f"{sum(len(each.committed) for each in overview.shipments):,} of {counted(items, 'item')}"]
    stretch = {"item": sum(len(each.stretch) for each in overview.shipments)}
    if epics := len(overview.epics):
        stretch["epic"] = sum(each.is_stretch for each in overview.epics)
        committed.append(f"{epics - len(overview.incomplete) - stretch['epic']:,} of {counted(epics, 'epic')}")
    text = f"commits to {listed(committed)} at {forecast.confidence}% confidence"
    if more := [counted(count, noun) for noun, count in stretch.items() if count]:
        text += f", with {listed(more)} more as stretch"
    dates = _missed_dates(overview)
    if overview.at_risk:
        dates.append(f"has {counted(len(overview.at_risk), 'due date')} at risk")
    return f"{text}. It {listed(dates)}" if dates else text


def _missed_dates(overview: Overview) -> list[str]:
    if overview.late:
        return [f"misses the due date of {counted(len(overview.late), 'item')}"]
    if late_epics := sum(each.late for each in overview.epics):
        return [f"misses the due date of {counted(late_epics, 'epic')}"]
    binds = any(last_on_time(overview.instance, each.requirement.tracking.due) is not None for each in overview.cards)
    return ["misses no due date"] if binds and not overview.at_risk else []


def chance_note(subject: Card | EpicProgress) -> str:
    """The chance of an item or epic, as in "42% likely, stretch". Empty without a forecast."""
    is_stretch = (subject.odds and subject.odds.is_stretch) if isinstance(subject, Card) else subject.is_stretch
    return subject.chance and f"{subject.chance} likely{', stretch' if is_stretch else ''}"


def size_text(shipment: Shipment) -> str:
    if not shipment.cards:
        return "nothing ships"
    size = counted(len(shipment.cards), "item")
    return f"{size}, with {guesses_text(shipment.guesses)}" if shipment.guesses else size


def shipment_listings(overview: Overview, position: int) -> list[Listing]:
    shipment = overview.shipments[position]

    def share(epic: EpicProgress) -> str:
        return f"{sum(card.position == position for card in epic.cards):,} of {counted(len(epic.cards), 'item')}"

    return filled(
        Listing(
            "Epics to complete" if overview.forecast else "Epics completed",
            [entry_of(each, chance_note(each), each.epic.priority) for each in shipment.completes],
        ),
        Listing(
            "Stand-alone items" if overview.epics else "Items",
            [entry_of(card, chance_note(card), *_item_notes(card)) for card in shipment.standalone],
        ),
        Listing("Work on other epics", [entry_of(each, share(each)) for each in shipment.advances]),
    )


def late_listings(overview: Overview) -> list[Listing]:
    instance = overview.instance

    def when(position: int | None, verb: str, never: str) -> str:
        return (
            never if position is None or position == instance.unplanned else f"{verb} {release_at(instance, position)}"
        )

    epics = [
        entry_of(each, f"due {readable_date(due)}", when(each.complete, "complete in", "not completed"))
        for each in overview.epics
        if each.late and (due := each.epic.due)
    ]
    items = [
        entry_of(card, f"due {readable_date(due)}", when(card.position, "ships in", "left out"))
        for card in overview.late
        if (due := card.requirement.tracking.due)
    ]
    stalled = [
        entry_of(card, card.requirement.tracking.status, when(card.position, "ships in", "left out"))
        for card in overview.stalled
    ]
    return filled(
        Listing("Epics that miss their due date", epics),
        Listing("Items that miss their due date", items),
        Listing("Started, but not in the first release", stalled),
    )


def risk_listings(overview: Overview) -> list[Listing]:
    entries = [
        entry_of(subject, f"due {readable_date(outlook.due)}", f"{percent(outlook.on_time or 0)} on time")
        for subject, outlook in overview.at_risk
        if outlook.due
    ]
    return filled(Listing("Due dates at risk", entries))


def lacking(epic: EpicProgress) -> str:
    """What an epic lacks to be complete, as in "lacks Login and Search"."""
    names = [card.name for card in epic.left_out] or list(epic.epic.left_out)
    return f"lacks {listed(names, most=_MOST_NAMED_OF_AN_EPIC)}"


def left_out_listings(overview: Overview) -> list[Listing]:
    epics = [
        entry_of(each, each.epic.priority, lacking(each) if each.positions else "not begun")
        for each in overview.incomplete
    ]
    items = [card for card in overview.left_out if not card.omission and not card.requirement.tracking.marker]
    return filled(
        Listing("Epics not complete", epics),
        Listing("Items left out", [entry_of(card, *_item_notes(card)) for card in items]),
        Listing("Cannot be planned", [entry_of(card, card.omission) for card in overview.left_out if card.omission]),
    )


def pin_listings(overview: Overview) -> list[Listing]:
    instance = overview.instance

    def effect(pin: Pin) -> str:
        if pin.release not in instance.release_index:
            return "forced out" if pin.kind == "force_out" else "forced in"
        return f"{'in' if pin.kind == 'pin' else 'by'} {release_at(instance, instance.release_index[pin.release])}"

    return filled(Listing("Pinned", [entry_of(pin.subject, effect(pin)) for pin in overview.pins]))


def _item_notes(card: Card) -> list[str]:
    own = card.requirement.tracking
    return [own.priority, "started" if own.started else "", card.due and f"due {card.due}", card.pin]
