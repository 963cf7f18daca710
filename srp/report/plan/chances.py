"""A forecast in words, which the page, Markdown, the workbook and the terminal share."""

from datetime import date

from srp.forecast.outlook import Forecast, Outlook
from srp.model.dates import readable_date
from srp.model.instance import Instance
from srp.model.labels import release_at
from srp.model.numbers import percent
from srp.report.plan.cards import Card
from srp.report.plan.epics import EpicProgress, in_order_of_time
from srp.report.plan.listings import Entry, Listing, entry_of, filled, listing_lines
from srp.report.plan.overview import Overview


def commitment_text(overview: Overview, forecast: Forecast, position: int) -> str:
    """How many items of a release are committed and how many are stretch, and the chance that all of them fit."""
    shipment = overview.shipments[position]
    committed, stretch = len(shipment.committed), len(shipment.stretch)
    if not committed + stretch:
        return "nothing ships"
    return (
        f"{committed:,} committed, {stretch:,} stretch; {percent(forecast.fits[position])} chance that everything fits"
    )


def done_text(instance: Instance, outlook: Outlook) -> str:
    """When the work is done at the confidence, as in "by 2 Mar 2027". Without dates it names a release."""
    if outlook.done_by:
        is_beyond = outlook.done_by > (instance.releases[-1].date or date.max)
        return f"by {readable_date(outlook.done_by)}{', after the last release' if is_beyond else ''}"
    if outlook.committed is None:
        return "only after the last release"
    return f"by {release_at(instance, outlook.committed)}"


def release_listing(overview: Overview, forecast: Forecast) -> Listing:
    entries = [
        Entry(release_at(overview.instance, position), note=commitment_text(overview, forecast, position))
        for position, shipment in enumerate(overview.shipments)
        if shipment.cards
    ]
    return Listing(f"Releases, at {forecast.confidence}% confidence", entries)


def epic_listing(overview: Overview, forecast: Forecast) -> Listing:
    instance = overview.instance
    entries = [
        entry_of(
            each,
            f"{each.chance} for {release_at(instance, each.complete)}",
            f"{forecast.confidence}% likely to be done {done_text(instance, each.outlook)}",
        )
        for each in in_order_of_time(overview.epics, instance.unplanned)
        if each.outlook and each.complete is not None
    ]
    return Listing("Chance that each epic is complete", entries)


def due_listing(overview: Overview, forecast: Forecast) -> Listing:
    """The chance of each due date. The least likely come first, so that a list that is cut short keeps them."""

    def note(subject: Card | EpicProgress, outlook: Outlook) -> str:
        if not subject.chance:
            return "left out" if isinstance(subject, Card) else "not completed"
        if outlook.on_time is None:
            return f"{percent(outlook.chance[-1])} by the last release, which is before that date"
        return f"{percent(outlook.on_time)} on time{', planned late' if subject.late else ''}"

    entries = [
        entry_of(subject, f"due {readable_date(outlook.due)}", note(subject, outlook))
        for subject, outlook in overview.due_dates
        if outlook.due
    ]
    return Listing("Chance of being released by each due date", entries)


def closing_lines(overview: Overview, forecast: Forecast) -> list[str]:
    """The chance of meeting all commitments together, if there are any, and what the forecast is based on."""
    committed = [card.odds for card in overview.cards if card.odds and card.odds.committed is not None]
    if not committed:
        return [forecast.basis]
    together = f"The chance of meeting every commitment is {percent(forecast.together)}."
    if any(each.is_stretch for each in committed):
        together += (
            " That assumes that you also promise each stretch item, "
            f"for the first later release that it is {forecast.confidence}% likely to make."
        )
    return [together, forecast.basis]


def forecast_lines(overview: Overview, most: int | None = None) -> list[str]:
    if not (forecast := overview.forecast):
        return []
    listings = filled(*(listing(overview, forecast) for listing in (release_listing, epic_listing, due_listing)))
    return [*listing_lines(listings, most), *closing_lines(overview, forecast)]
