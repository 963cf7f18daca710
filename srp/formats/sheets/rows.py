"""Stage 3: sorts the rows into items, their tasks, headings, totals and notes."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import pairwise
from math import isclose
from typing import NamedTuple

from srp.errors import quoted
from srp.formats.sheets.grid import Row
from srp.formats.sheets.sheet import LINK_FIELDS, Column, Remarks, Sheet, filled
from srp.formats.sheets.totals import rough_amount, total_rows
from srp.formats.units import quantities
from srp.formats.words import is_blank
from srp.model.notices import Notice, warning

_PERIODS = (
    "sprint|iterat?i[oó]n|itera[cç][aãi][oó]n?|it[eé]ration|release|version|milestone|phase|fase|week|semana|спринт"
)
PERIOD = re.compile(
    rf"(?i)\W*(?:(?:{_PERIODS})\W{{0,3}}(?:n[°º] ?)?[0-9]+|v[0-9]+|[0-9]+\w{{0,2}} (?:{_PERIODS}))(?:\W.*)?", re.DOTALL
)
BACKLOG = re.compile(r"(?i)backlog\W{0,3}$")
_SECTION = re.compile(
    r"(?i)(?:(?:must|should|could|won.?t).?haves?|nice.to.haves?|(?:high|medium|low) priority"
    r"|(?:product )?backlog|icebox|to.?do|in progress|done):?"
)
_RULING = "-–—_= "  # What people draw a line with, or put in a cell that has nothing to say.
_LIKE_AN_ID = re.compile(r"\S*[0-9]\S*|[^\W\d]{1,6} ?[-#]? ?[0-9.]+")
# A column is usual if this share of the estimated rows fill it.
_USUAL, _LONGEST_HEADING, _ROWS_SAMPLED = 0.8, 150, 500


class ItemRow(NamedTuple):
    """The row of an item or a task, with its heading. A task's `story` is the number of its story's row."""

    row: Row
    heading: str = ""
    story: int | None = None


def sort_rows(sheet: Sheet) -> tuple[list[ItemRow], Remarks]:
    totals, remarks = total_rows(sheet)
    sorter, items, heading = _Sorter(sheet, totals), list[ItemRow](), ""
    last_story: Row | None = None
    for at, row in enumerate(sheet.rows):
        kind, where = sorter.kind(at, last_story), sheet.grid.row_name(row.number)
        if sheet.grid.separator and sheet.header.cells and any(row.cells[len(sheet.header.cells) :]):
            cause = f"has more cells than the header; put quotes around a cell that holds {sheet.grid.separator!r}"
            remarks.append(sheet.fault(row, None, cause))
        elif kind == "item":
            items.append(ItemRow(last_story := row, heading))
        elif kind == "task" and last_story:
            items.append(ItemRow(row, heading, last_story.number))
        else:
            label = sorter.label(row)
            heading = label if kind == "heading" else heading
            last_story = last_story if kind == "note" else None
            if kind == "untitled":
                text = f"{where.capitalize()} has an estimate but no title or id, and was skipped."
                remarks.append(warning(text, "rows have an estimate but no title or id, and were skipped", where))
            elif kind == "below_total":
                text = f"{where.capitalize()} is below the total, and was skipped. An id makes it an item."
                remarks.append(warning(text, "rows below the total have no id, and were skipped", where))
            else:
                what = {"total": "is a total", "heading": f"is the heading {quoted(label)}"}.get(kind, "holds no item")
                remarks.append(Notice(f"{where.capitalize()} {what} and was skipped.", "rows hold no item", where))
    return items, remarks


class _Sorter:
    """Decides what kind of row each is."""

    def __init__(self, sheet: Sheet, totals: set[int]) -> None:
        self.sheet, self.rows, self.totals = sheet, sheet.rows, totals
        self.ids, self.titles = sheet.fields.get("id", ()), sheet.fields.get("title", ())
        self.costs = sheet.columns_of("cost")
        self.amounts = [sum(rough_amount(row.cell(each.position)) for each in self.costs) for row in self.rows]
        self.is_plain = bool(sheet.tracker.name)
        if self.is_plain:
            return
        # A total ends the table if ids stop there.
        last_id = max(
            (at for at, row in enumerate(self.rows) if row.number not in totals and self.owns(row, self.ids)),
            default=len(self.rows),
        )
        self.end = next(
            (at for at, row in enumerate(self.rows) if at > last_id and row.number in totals), len(self.rows)
        )
        estimated = [
            row
            for row in self.rows[: self.end]
            if self.owns(row, self.costs) and self.owns(row, self.titles or self.ids)
        ]
        main = {each.position for each in (*self.titles, *self.costs)}
        others = (each for each in sheet.columns_in_use if each.position not in main)
        sample = estimated[:_ROWS_SAMPLED]
        self.usual = [
            each for each in others if sum(bool(row.cell(each.position)) for row in sample) >= _USUAL * len(sample) > 0
        ]
        links = (each for name in (*LINK_FIELDS, "parent") for each in sheet.known.get(name, ()))
        self.linked = {cell for each in links for cell in filled(each, self.rows)}
        # Where every estimate stands beside an id, the rows between hold more about the item above.
        self.ids_mark_items = (
            bool(self.ids) and all(self.owns(row, self.ids) for row in estimated) and len(estimated) > 1
        )
        self.tasks_until, self.whole = 0, sum(self.amounts)
        self.last_estimated = max((at for at, amount in enumerate(self.amounts) if amount), default=len(self.rows))

    def owns(self, row: Row, columns: Sequence[Column]) -> bool:
        return any(map(partial(self.sheet.is_own, row), columns))

    def texts(self, row: Row) -> list[tuple[int, str]]:
        copies = self.sheet.grid.copies
        own = ((at, cell) for at, cell in enumerate(row.cells) if not is_blank(cell) and (row.number, at) not in copies)
        return [(at, cell) for at, cell in own if not quantities(cell)]

    def label(self, row: Row) -> str:
        return next((cell for _, cell in self.texts(row)), "").lstrip("# ")[:_LONGEST_HEADING]

    def lacks_usual(self, row: Row) -> bool:
        return bool(self.usual) and not any(self.sheet.is_own(row, each) for each in self.usual)

    def kind(self, at: int, story: Row | None) -> str:
        """One of "item", "task", "heading", "total", "note", "untitled" and "below_total"."""
        row = self.rows[at]
        if row.number in self.sheet.grid.heading_rows:
            return "heading"
        if row.number in self.totals:
            return "total"
        if not "".join(row.cells).strip(_RULING):
            return "note"
        has_id, has_title, has_cost = (self.owns(row, each) for each in (self.ids, self.titles, self.costs))
        name, is_alone = self.sheet.text(row, "id"), sum(map(bool, row.cells)) == 1
        if self.is_plain or not (self.ids or self.titles):
            is_remark = is_alone and self.ids and (not name or (name.startswith("#") and " " in name))
            return "note" if is_remark or not (has_id or has_title or has_cost) else "item"
        if has_id and has_title and has_cost and at >= self.tasks_until and not PERIOD.fullmatch(name):
            self._find_tasks_below(at)
            return "item"
        if self._is_heading(at, has_id and has_title):
            return "heading"
        if has_id:  # A template's rows are numbered before they are filled.
            return "note" if is_alone and self.titles and name.isdigit() and name not in self.linked else "item"
        if has_title:
            if at < self.tasks_until:
                return "task"
            if (
                at > self.end
                and self.ids_mark_items
                and 2 * sum(self.sheet.is_own(row, each) for each in self.usual) < len(self.usual)
            ):
                return "below_total"
            if has_cost and self.lacks_usual(row) and self._sums_up_rows_above(at):
                return "total"
            is_more_of_a_story = self.ids_mark_items and story
            is_footnote = len(self.usual) > 1 and at > self.last_estimated
            return "note" if not has_cost and self.lacks_usual(row) and (is_more_of_a_story or is_footnote) else "item"
        if not has_cost:
            return "note"
        if self._is_task(row, story):
            return "task"
        return "item" if len(self.texts(row)) > 1 else "total" if self._is_a_sum(at) else "untitled"

    def _is_task(self, row: Row, story: Row | None) -> bool:
        """Whether a row is a task: it follows a story, and has text to the right of the story's title or id."""
        first = min(each.position for each in self.titles or self.ids)
        return story is not None and any(position > first for position, _ in self.texts(row))

    def _is_heading(self, at: int, is_named: bool) -> bool:
        row, texts, amount = self.rows[at], self.texts(self.rows[at]), self.amounts[at]
        is_in_an_outline = "outline_title" in self.sheet.fields and self.owns(row, self.titles)
        if not texts or texts[0][1] in self.linked or is_in_an_outline:
            return False
        position, label = texts[0]
        in_id, in_title = (any(each.position == position for each in own) for own in (self.ids, self.titles))
        if PERIOD.fullmatch(label) and (in_id or in_title or not self.owns(row, self.titles)):
            is_bare = self.lacks_usual(row) or len(texts) == 1 or bool(in_id and self.titles)
            fits = self._is_a_sum(at, below_only=not is_bare) if amount else is_bare
            return fits and not (is_named and in_title)
        if at in self._summing_headings:
            return True
        if is_named or len(texts) > 1 or (amount and not self._is_a_sum(at, below_only=True)):
            return False
        if in_id:  # Without titles, a row may have nothing but its id.
            is_wording = not _LIKE_AN_ID.fullmatch(label) and (" " in label or not amount)
            return label.startswith("# ") or bool(self.titles and is_wording)
        if in_title:
            return self._is_a_heading_among_titles(at, position, label)
        return not self.owns(row, self.ids) and (not self.titles or position <= self.titles[0].position)

    def _is_a_heading_among_titles(self, at: int, position: int, label: str) -> bool:
        """Whether a lone title is a heading. It could be a new item as well, so that takes a further sign."""
        row, below = self.rows[at], self.rows[min(at + 1, len(self.rows) - 1)]
        if not self.amounts[at] and _SECTION.fullmatch(label):
            return True
        if not self.lacks_usual(row) or self.lacks_usual(below) or (below.number, position) in self.sheet.grid.indents:
            return False
        if self.amounts[at]:  # One estimate equals the next by chance.
            return sum(map(bool, self._section(at, 1))) > 1
        stands_apart = below.number > row.number + 1 or row.number < self.sheet.header.number
        return len(self.usual) > 1 or bool(self.ids) or stands_apart

    @cached_property
    def _summing_headings(self) -> set[int]:
        """The rows with just a title and an estimate, if each has the sum of the rows from there to the next."""
        amounts = [0 if row.number in self.totals else own for row, own in zip(self.rows, self.amounts, strict=True)]
        bare = [
            at
            for at, row in enumerate(self.rows)
            if amounts[at] and sum(map(bool, row.cells)) == 2 and self.owns(row, self.titles)
        ]
        sections = {at: amounts[at + 1 : end] for at, end in pairwise([*bare, len(amounts)])}
        add_up = all(isclose(amounts[at], sum(below)) for at, below in sections.items())
        is_chance = len(bare) < 2 or all(sum(map(bool, below)) < 2 for below in sections.values())
        return set(bare) if add_up and not is_chance and not self.sheet.grid.indents else set()

    def _section(self, at: int, step: int) -> Iterator[float]:
        """The estimates of the rows that follow or precede, up to the next that has as few cells."""
        size = len(self.texts(self.rows[at]))
        for other in range(at + step, len(self.rows) if step > 0 else -1, step):
            row, own_size = self.rows[other], len(self.texts(self.rows[other]))
            is_bare = own_size <= size and (self.lacks_usual(row) or not self.owns(row, self.titles or self.ids))
            is_named = self.owns(row, self.ids) and self.owns(row, self.titles)
            if is_bare or (own_size <= size + 1 and not is_named and PERIOD.fullmatch(self.label(row))):
                return
            yield self.amounts[other]

    def _is_a_sum(self, at: int, below_only: bool = False) -> bool:
        sums = (sum(self._section(at, step)) for step in ((1,) if below_only else (1, -1)))
        return any(isclose(self.amounts[at], total) for total in sums) or (not below_only and self._is_the_whole(at))

    def _sums_up_rows_above(self, at: int) -> bool:
        section = [amount for amount in self._section(at, -1) if amount]
        is_the_whole = at == self.last_estimated > 2 and isclose(2 * self.amounts[at], self.whole)
        return is_the_whole or (len(section) > 2 and isclose(self.amounts[at], sum(section)))

    def _is_the_whole(self, at: int) -> bool:
        return at in (0, len(self.rows) - 1) or isclose(2 * self.amounts[at], self.whole)

    def _find_tasks_below(self, at: int) -> None:
        """Mark the rows without an id below a story as its tasks, if their estimates add up to its own."""
        end = at + 1
        while (
            end < len(self.rows) and self.owns(self.rows[end], self.titles) and not self.owns(self.rows[end], self.ids)
        ):
            end += 1
        if end - at > 2 and self.amounts[at] and isclose(self.amounts[at], sum(self.amounts[at + 1 : end])):
            self.tasks_until = end
