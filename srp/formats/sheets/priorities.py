"""Puts priorities on one scale, and finds out which end of a scale of numbers is the urgent one."""

import re
from collections.abc import Mapping, Sequence
from statistics import StatisticsError, correlation, median

from srp.errors import quoted
from srp.formats.sheets import scales
from srp.formats.sheets.headers import hints
from srp.formats.sheets.sheet import Column, Entry, Remarks, Sheet, headers_of
from srp.formats.sheets.totals import rough_amount
from srp.formats.words import is_blank
from srp.model.notices import as_guess, warning
from srp.model.numbers import Exact

Priorities = dict[Entry, tuple[str, Exact | None]]
_USUAL_LEVELS, _MOST_LEVELS, _STEP_OF_A_SCORE = 5, 10, 5
_STRONG_CORRELATION, _FEWEST_ROWS_TELLING = 0.7, 4
_TOPS_OF_A_SCALE, _CROWDED = (10, 100), 0.7
_OF_PRIORITY = re.compile("(?i)prior|importan|urgen|scale|rank")


def read_priorities(sheet: Sheet, items: Sequence[Entry]) -> tuple[Priorities, str, Remarks]:
    """Each item's priority and its level, and where they come from. Without a column, headings may give them."""
    if "priority" not in sheet.fields:
        levels = scales.value_words(sheet, headings := {each.heading for each in items})
        if len(headings) < 2 or levels.keys() != headings:
            return {}, "", []
        text = f"The headings were taken for priorities: {scales.spelled(levels)}. --priority WORD=N changes that."
        return {each: (each.heading, levels[each.heading]) for each in items}, "the headings", [as_guess(text)]
    column, cells = sheet.fields["priority"][0], {item: sheet.text(item.row, "priority") for item in items}
    levels, ranks = scales.priorities(sheet, cells.values())
    rises, remarks = _direction(sheet, column, {item: ranks[cell] for item, cell in cells.items() if cell in ranks})
    lowest = max([_USUAL_LEVELS - (0 in ranks.values()), *ranks.values()])
    levels |= ranks if rises else {cell: lowest + 1 - rank for cell, rank in ranks.items()}
    for item in (item for item, cell in cells.items() if cell not in levels):
        cause = f"unknown priority {quoted(cells[item])}; give its value with --priority NAME=VALUE"
        remarks.append(sheet.unreadable(item.row, column, cause, "counts as no priority"))
    role = (
        "Priorities count as"
        if sheet.options.has_roadmap_policy
        else "There are no values, so priority serves as value:"
    )
    remarks.append(f"{role} {scales.spelled(levels)}. --priority WORD=N changes that.")
    unset = scales.priorities(sheet, [""])[0][""]
    found: Priorities = {
        item: (str(cell), levels[cell]) if cell in levels and not is_blank(cell) else ("", unset)
        for item, cell in cells.items()
    }
    return found, headers_of(sheet.fields["priority"]), remarks


def _direction(sheet: Sheet, column: Column, ranks: Mapping[Entry, Exact]) -> tuple[bool, Remarks]:
    """Whether a larger number is more urgent. P1 and a tracker's priorities are known; other numbers need a sign."""
    header, as_value = quoted(column.header), f"--column {quoted(f'value={column.name}')}"
    if (stated := scales.stated_direction(column.header)) or sheet.tracker.priority_rises or not ranks:
        return stated == "rises" or (sheet.tracker.priority_rises and not stated), []
    usual = f"A smaller number in {header} was taken to be more urgent; if a larger one is, pass {as_value}."
    are_numbers = all(rough_amount(each.row.cell(column.position)) == rank for each, rank in ranks.items())
    if sheet.tracker.name or not are_numbers:
        return False, [usual]
    notes = (cells[0] for row in sheet.rows if len(cells := list(filter(None, row.cells))) == 1)
    legends = (text for text in (*sheet.margins, *notes) if _OF_PRIORITY.search(text) or "=" in text)
    if stated := next(filter(None, map(scales.stated_direction, legends)), None):
        which = "larger" if stated == "rises" else "smaller"
        return stated == "rises", [as_guess(f"By the sheet's legend, a {which} number in {header} is more urgent.")]
    if sign := _sign_of_rising(sheet, column, ranks):
        fix = "If a smaller one is, add (1 = highest) to the header"
        return True, [warning(f"A larger number in {header} was taken to be more urgent, since {sign}. {fix}.")]
    highest, is_order = max(ranks.values()), len(set(ranks.values())) == len(ranks)
    if highest > max(_MOST_LEVELS, 2 * len(sheet.rows)):
        return False, [warning(f"{header} goes up to {float(highest):,.10g}, like a score. {usual}")]
    # An order of all items starts at 1, and so do levels from 1 to 5.
    is_like_marks = highest > _USUAL_LEVELS and (not is_order or highest > len(sheet.rows))
    return False, [warning(usual) if is_like_marks or _falls_down_the_sheet([*ranks.values()]) else as_guess(usual)]


def _sign_of_rising(sheet: Sheet, column: Column, ranks: Mapping[Entry, Exact]) -> str | None:
    """The evidence, in words, that a larger number is more urgent, or None."""
    numbers = list(ranks.values())
    for other in sheet.columns:
        if other.position != column.position and (hinted := hints(other.header).keys() & {"value", "priority"}):
            cells = [each.row.cell(other.position) for each in ranks]
            words = scales.value_words(sheet, cells)
            amounts = [words.get(cell) or rough_amount(cell) for cell in cells]
            if (words or "value" in hinted) and _correlation(numbers, amounts) > _STRONG_CORRELATION:
                return f"it rises with {quoted(other.header)}"
    if max(numbers) > _USUAL_LEVELS and _falls_down_the_sheet(numbers):
        return "the rows at the top have the largest"
    # An order in steps of ten would run down the sheet.
    are_round = len(numbers) >= _FEWEST_ROWS_TELLING and not any(number % _STEP_OF_A_SCORE for number in numbers)
    if are_round and max(numbers) > _MOST_LEVELS and _correlation(numbers, range(len(numbers))) < _STRONG_CORRELATION:
        return f"it goes up to {max(numbers)} in round numbers, like a score"
    # People call most of their wishes important, so a scale is crowded at its urgent end.
    has_ties = len(set(numbers)) < len(numbers) >= _FEWEST_ROWS_TELLING
    if has_ties and max(numbers) in _TOPS_OF_A_SCALE and median(map(float, numbers)) >= _CROWDED * max(numbers):
        return f"most items are near {max(numbers)}"
    return "its header speaks of value" if hints(column.header).get("value") == 0 else None


def _falls_down_the_sheet(numbers: Sequence[Exact]) -> bool:
    return _correlation(numbers, range(len(numbers))) < -_STRONG_CORRELATION


def _correlation(first: Sequence[Exact], second: Sequence[Exact | float]) -> float:
    try:
        return (
            correlation(list(map(float, first)), list(map(float, second))) if len(first) >= _FEWEST_ROWS_TELLING else 0
        )
    except StatisticsError:  # One of them is the same throughout.
        return 0
