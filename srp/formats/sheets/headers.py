"""What a header says: the fields that it is known for, and those that words within it hint at."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import fields as dataclass_fields
from dataclasses import replace
from functools import lru_cache

from srp.errors import Fault, Vocabulary
from srp.formats.options import ImportOptions
from srp.formats.sheets.grid import Row
from srp.formats.sheets.scales import stated_direction
from srp.formats.sheets.sheet import HEADINGS, LINK_FIELDS, NAMED_BY_USER, Column, Remarks, Sheet, Table
from srp.formats.trackers import AMOUNT_FACTS, FACT_FIELDS, FIRST_COMMON_RANK, Tracker, any_tracker, trackers
from srp.formats.units import quantities, unit_named
from srp.formats.words import squeezed
from srp.model.rules import RULE_KINDS

_LONGEST_HEADER, _LONGEST_USUAL_HEADER, _MOST_WORDS_HINTING = 200, 60, 7
_MOST_COLUMNS_SEARCHED = 2000
# What a row's cells count toward its being the header, where a known header counts 1.
_HINTED, _ANY_TEXT, _MOST_TEXTS_COUNTED = 0.6, 0.1, 8
_LONGEST_WHOLE_STEM = 3
_QUALIFIED = re.compile(r"([^:.(\[]+)(?:[:.](.+)|[(\[](.+)[)\]])", re.DOTALL)
_SCALE = re.compile(r"(?i)[\d\W]*|[0-9]+ ?(?:=|[-–:]|to |is ).*|(?:h|high)\W+(?:m|med|medium)\W+(?:l|low)")
_AFTER_A_FACTOR = re.compile(r"(?i)[ _](?:score|level|rating)$|(?: per |_per_| ?/ ?)(?:week|month|quarter|year)$")
_FACTORS = {"value", "reach", "impact", "confidence", "time_criticality", "risk_reduction"}
_TOKEN = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+|[0-9]+|[^\w\s]")
_AROUND_A_UNIT = {"in", "en", "em", "person", "man", "dev", "story", "working", "ideal", "%"}
# A header that is a known one with a unit ranks just below the known ones.
_WITH_A_UNIT = FIRST_COMMON_RANK + 2.5
_SUM_OR_PRODUCT = re.compile("[+*×]")
_SHARING = ("outline_level", "outline_number", "finished_on", "labels")
_FIELDS_WITHOUT_HEADERS = ("outline_title", "previous", "cost:TEAM", "importance:CLIENT")
# What people call Fix version or Iteration, an export calls Fix Version/s or Iteration Path.
_ENDINGS_OF_A_PLAN = ("s", " path", " name")
# The teams and the clients that the options name, each beside the field that they can have a column for.
_Owners = tuple[tuple[str, tuple[str, ...]], ...]


def unit_of_header(header: str) -> str:
    """The unit that a header names, as "Effort (days)" and "estimate_hours" do."""
    tokens = _TOKEN.findall(unicodedata.normalize("NFKC", header))
    # A single letter is a unit only at the end, and not in a scale such as (S, M, L).
    spelled = [token for token in tokens if len(token) > 1 or not token.isalpha()]
    letters = [token for token in tokens if len(token) == 1 and token.islower()]
    return next(filter(None, map(unit_named, [*spelled[::-1], *(letters if len(letters) == 1 else ())])), "")


def _unwrapped(header: str, tracker: Tracker) -> str:
    """The header without Jira's wrapper: "Custom field (Story Points)" becomes "Story Points"."""
    header = unicodedata.normalize("NFKC", header)
    stem, bracket, rest = header.partition("(")
    return rest[:-1] if bracket and rest.endswith(")") and tracker.word(stem) == "customfield" else header


def _spellings(header: str, tracker: Tracker) -> list[str]:
    """The header as a table of facts could spell it: whole, with its parts translated, and without its aside."""
    spellings = [tracker.word(header)]
    if (qualified := _QUALIFIED.fullmatch(header)) and qualified[3]:
        stem = tracker.word(qualified[1])
        spellings += [stem + tracker.word(qualified[3]), stem]
    return spellings


def _owners_in(options: ImportOptions) -> _Owners:
    return ("cost", options.named_teams), ("importance", tuple(options.weights))


def _meanings(header: str, tracker: Tracker, owners_by_field: _Owners) -> tuple[str, Mapping[str, float]]:
    """Return the known header that this one is, and its rank for each field."""
    whole, *others = _spellings(header, tracker)
    for word in (whole, *others[:1]):
        if word in tracker.fields:
            return word, tracker.fields[word]
    for field, owners in owners_by_field:
        for owner in filter(squeezed, owners):
            rests = (whole.removeprefix(squeezed(owner)), whole.removesuffix(squeezed(owner)))
            if any(rest in ("", field) or field in tracker.fields.get(rest, ()) for rest in rests if rest != whole):
                return whole, {f"{field}:{owner}": 0}
    if qualified := _QUALIFIED.fullmatch(header):
        stem, owner, aside = tracker.word(qualified[1]), (qualified[2] or "").strip(), (qualified[3] or "").strip()
        if "value" in tracker.fields.get(stem, ()) and stated_direction(aside) == "falls":
            return stem, {"priority": tracker.fields[stem]["value"]}  # These are ranks.
        if stem in ("importance", "client", "customer") and not _SCALE.fullmatch(owner or aside):
            return whole, {f"importance:{owner or aside}": 0}
        if stem in tracker.fields and aside:  # A unit or a scale, as in "Effort (days)".
            return stem, tracker.fields[stem]
        if owner and "cost" in tracker.fields.get(stem, ()) and not unit_named(owner):
            return whole, {f"cost:{owner}": 0}
    tokens = _TOKEN.findall(header)
    word = tracker.word("".join(t for t in tokens if t.casefold() not in _AROUND_A_UNIT and not unit_named(t)))
    amounts = tracker.fields.get(word, {}).keys() & {"cost", "rough_cost", "value", "confidence"}
    if amounts:
        return word, {field: max(tracker.fields[word][field], _WITH_A_UNIT) for field in amounts}
    word = tracker.word(_AFTER_A_FACTOR.sub("", header.partition("(")[0].strip()))
    if factors := tracker.fields.get(word, {}).keys() & _FACTORS:
        return word, {field: max(tracker.fields[word][field], _WITH_A_UNIT) for field in factors}
    # Repeated columns, as people and programs number them: "Depends on 2", "Depends on.1", "Title 3".
    word = whole.rstrip("0123456789")
    if word == "title":
        return word, {"outline_title": 0}
    return word, {
        field: rank for field, rank in tracker.fields.get(word, {}).items() if field in (*RULE_KINDS, *LINK_FIELDS)
    }


def _facts(header: str, tracker: Tracker) -> Mapping[str, float]:
    """The header's rank for each fact. One known only without its brackets, as "Rank (Obsolete)" is, ranks lower."""
    known = ((at, tracker.facts[word]) for at, word in enumerate(_spellings(header, tracker)) if word in tracker.facts)
    looseness, ranks = next(known, (0, {}))
    return {field: rank + looseness / 4 for field, rank in ranks.items()}


def _is_called(header: str, wanted: str, tracker: Tracker, other_name: str = "") -> bool:
    names = (header, _unwrapped(header, tracker), other_name)
    return any(name and (squeezed(name) or name) == (squeezed(wanted) or wanted) for name in names)


@lru_cache(maxsize=4096)
def hints(header: str) -> Mapping[str, int]:
    """The fields that words within the header speak of: 0 if strongly, 1 if weakly. See [hints] in any_sheet.toml."""
    if len(header) > _LONGEST_HEADER or len(header.split()) > _MOST_WORDS_HINTING:
        return {}
    whole, words = squeezed(header), set(map(squeezed, _TOKEN.findall(header)))
    table = trackers()["none"].hints
    stems = [
        stem for stem in table if stem in (words if stem.isascii() and len(stem) <= _LONGEST_WHOLE_STEM else whole)
    ]
    found: dict[str, int] = {}
    # Without spaces between words, a stem may be part of another, as "story" is of "story point" in Chinese.
    for stem in (each for each in stems if each.isascii() or not any(each in other != each for other in stems)):
        found |= {field: min(strength, found.get(field, strength)) for field, strength in table[stem].items()}
    return found


def field_of(header: str, options: ImportOptions) -> tuple[str, float]:
    """The field that a header is likeliest to mean in any tracker's file, and how much that counts."""
    return _field_of(header, _owners_in(options)) if 0 < len(header) <= _LONGEST_HEADER else ("", 0)


@lru_cache(maxsize=4096)  # The search for the header asks about the same cells for each separator, and again after.
def _field_of(header: str, owners: _Owners) -> tuple[str, float]:
    tracker = any_tracker()
    if known := _meanings(_unwrapped(header, tracker), tracker, owners)[1]:
        return next(iter(known)), 0 if "ignore" in known else 1
    strong = (field for field in ("cost", "priority", "status", "title") if hints(header).get(field) == 0)
    return (field, _HINTED) if (field := next(strong, "")) else ("", 0)


def header_strength(row: Row, options: ImportOptions) -> float:
    """How much the row looks like a header: by the fields that its cells name, and by their being short texts."""
    cells, tracker = set(filter(None, row.cells[:_MOST_COLUMNS_SEARCHED])), any_tracker()
    wanted = [part for text in options.columns.values() for part in {text, *_SUM_OR_PRODUCT.split(text)} if part]
    short = [cell for cell in cells if len(cell) <= _LONGEST_HEADER and not quantities(cell)]
    named = sum(any(_is_called(cell, each, tracker) for each in wanted) for cell in short)
    fields = dict(sorted(field_of(cell, options) for cell in short))
    flaws = (len(short) < len(cells)) + any(len(cell) > _LONGEST_USUAL_HEADER for cell in short) + (len(cells) < 2)
    return sum(fields.values()) + 2 * named + _ANY_TEXT * min(len(short), _MOST_TEXTS_COUNTED) - _HINTED * flaws


def recognise(headers: Iterable[str]) -> Tracker:
    """The tracker whose exports these headers are most like."""
    texts = [header for header in headers if 0 < len(header) <= _LONGEST_HEADER]
    # The first is no tracker, and wins where none has a likeness.
    return max(
        trackers().values(), key=lambda each: each.likeness({w for text in texts for w in _spellings(text, each)})
    )


def read_headers(table: Table) -> tuple[Sheet, Remarks]:
    """The table with the columns that the user named, and for the other fields those whose headers are known."""
    sheet, faults = _with_named_columns(table)
    given, tracker = table.options.columns, table.tracker
    # Ids and titles can show the outline besides, and the date of finishing also marks an item as finished.
    named = sheet.known_positions(_SHARING)
    offered: dict[str, list[Column]] = defaultdict(list, {name: list(own) for name, own in sheet.known.items()})
    for position, text in enumerate(table.header.cells):
        if 0 < len(text) <= _LONGEST_HEADER:
            word, meanings = _meanings(bare := _unwrapped(text, tracker), tracker, _owners_in(table.options))
            for field, rank in {**meanings, **_facts(bare, tracker)}.items():
                column = Column(position, " ".join(text.split()), rank, word)
                if given.get(field) == "" or field == "ignore":
                    offered["ignore"].append(column)
                elif field not in given and (position not in named or field in ("finished_on", "versions")):
                    offered[field].append(column)
    ignored = frozenset(column.position for column in offered.pop("ignore", ()))
    known = {field: sorted(columns, key=lambda column: column.rank) for field, columns in offered.items()}
    return replace(sheet, known=known, ignored=ignored), faults


def _with_named_columns(table: Table) -> tuple[Sheet, Remarks]:
    """The sheet with the columns that --column names: by header, by letter, or as a sum of products of headers."""
    tracker, columns = table.tracker, table.columns if table.options.columns else []

    def called(wanted: str) -> list[Column]:
        other_names, wanted = table.grid.other_names, wanted.strip()
        found = [
            each for each in columns if _is_called(each.header, wanted, tracker, other_names.get(each.position, ""))
        ]
        return [
            each._replace(
                rank=NAMED_BY_USER,
                word=_meanings(_unwrapped(each.header, tracker), tracker, _owners_in(table.options))[0],
            )
            for each in found or [each for each in columns if each.name == wanted]
        ]

    fields = {field for meanings in any_tracker().fields.values() for field in meanings}
    vocabulary = Vocabulary(
        "field", [*sorted(fields | {*RULE_KINDS, *FACT_FIELDS, *AMOUNT_FACTS}), *_FIELDS_WITHOUT_HEADERS]
    )
    known: dict[str, list[Column]] = {}
    faults: Remarks = []
    sheet = Sheet(**{each.name: getattr(table, each.name) for each in dataclass_fields(table)})
    for field, wanted in table.options.columns.items():
        endings = _ENDINGS_OF_A_PLAN if field == "previous" else ()
        terms = [re.split("[*×]", term) for term in wanted.split("+")]
        if field not in vocabulary and not re.fullmatch(r"(cost|importance):.+", field):
            faults.append(Fault("columns", vocabulary.unknown(field)))
        elif not wanted or (field == "previous" and squeezed(wanted) == HEADINGS and not called(wanted)):
            continue
        elif found := called(wanted) or [column for ending in endings for column in called(wanted + ending)]:
            known[field] = found
        elif missing := [name.strip() for term in terms for name in term if not called(name)]:
            headers = Vocabulary("column", filter(None, table.header.cells))
            faults += [table.fault(table.header, None, headers.unknown(name)) for name in missing]
        elif field == "value":
            sheet = replace(sheet, value_terms=[[called(name)[0] for name in term] for term in terms])
            known[field] = [column for term in sheet.value_terms for column in term]
        elif field in (*LINK_FIELDS, "ignore", "cost") and all(len(term) == 1 for term in terms):
            known[field] = [column for (name,) in terms for column in called(name)]
            sheet = replace(sheet, costs_add_up=sheet.costs_add_up or field == "cost")
        else:
            faults.append(Fault("columns", f"{field} takes one column; cost can be a sum, and value a product too"))
    return replace(sheet, known=known), faults
