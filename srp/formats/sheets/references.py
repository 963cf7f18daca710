"""Finds the rows that a cell names, by id, address or title, whatever words stand around them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple
from urllib.parse import unquote

from srp.formats.sheets.grid import unguarded
from srp.formats.sheets.names import Names
from srp.formats.sheets.progress import state_of
from srp.formats.sheets.sheet import Column, Entry, Sheet
from srp.formats.units import quantities
from srp.formats.words import is_blank, squeezed

_KEY = r"[A-Za-z]\w*(?:-[A-Za-z]\w*)*-[0-9]+"
_MARKED_ID = re.compile(rf"https?://[^\s,;)]+|(?<![\w-])(?:[\w.-]+/[\w.-]+)?#[0-9]+\b|(?<![\w-]){_KEY}\b")
# What makes "A or B" and "A to D" mean something else than both.
_NOT_A_LIST = re.compile(r"(?i)^\W*(or|to|through|thru|\.\.+|…|[-–])\W*$|\bor\b")
_ASIDE = re.compile(r"\s*\([^()]*\)")
_FIRST_WORD_OF_AN_ASIDE = re.compile(r"\((\w+|[✅✔✓])[^()]*\)$")
_PREFIXED_NUMBER = re.compile(r"([^\W\d]{1,10}[-_ ]?)[0-9]+[a-z]?")
_LAG = re.compile(r"\([-+]?[0-9]+ \w+\)")
# MS Project's "2FS+1d", and Redmine's "2 1d".
_SCHEDULED = re.compile(r"([0-9]+)\s*(?:[A-Z]{2}\s*(?:[-+].*)?|[-+ ]\s*[0-9][0-9.,]*\s*(?:[^\W\d]+|%)\??)")
_PAGE = r"(?:https://(?:\w+\.)?notion\.(?:so|com|site)/[^\s,]*?|[^\s]+?\.md)"
_TITLED_PAGE = re.compile(rf"(.*?) \(({_PAGE})\)(?:, |$)")
_BARE_PAGE = re.compile(rf"({_PAGE})(?:, ?|$)")
_PAGE_TITLE_LENGTH = 50  # Notion cuts a title to this in the name of its page.
_MOST_WORDS_IN_A_VERB = 5
_LONGEST_VERB = 40
_JOINTS = ("and", "but", "&", "+", "/")
_COMMAS = ",|，、；"
_COMMA_OUTSIDE_BRACKETS = re.compile(rf"([{_COMMAS}])(?![^()]{{0,200}}\))")
_MOST_COMMAS_IN_A_TITLE = 8
_LONGEST_PROSE = 1000
_LEADING_CODE = re.compile(r"^\[?([A-Z]{1,8}[-_. ]?[0-9]+(?:[.-][0-9]+)*)\]?(?: ?[-–—:.)|] ?| )(?=\S)")
_CELLS_SAMPLED, _LONGEST_LIST_OF_IDS, _MOST_WORDS_A_LINK = 200, 400, 4


class Mention(NamedTuple):
    """One reference in a cell. `items` are the rows that `text` could be: none, one, or several with one title.

    `verb` is the field that the words before it ask for. It is `timed` if it has a lag, `loose` if it was picked
    from among other words, and `unsure` too if those before it are no known verb. `outside` is set where the form shows
    a real page, so that not finding it is no typing slip. It is `finished` if it says so, as "Login (done)" does.
    """

    text: str
    items: tuple[Entry, ...] = ()
    verb: str | None = None
    timed: bool = False
    outside: bool = False
    loose: bool = False
    unsure: bool = False
    finished: bool = False


class References:
    def __init__(self, sheet: Sheet, items: Sequence[Entry]) -> None:
        self.sheet, self.by_id = sheet, {item.id: item for item in items}
        self.ids = Names("id", self.by_id)
        self.by_alias: dict[str, list[Entry]] = defaultdict(list)
        self.by_title: dict[str, list[Entry]] = defaultdict(list)
        self.by_page: dict[str, list[Entry]] = defaultdict(list)
        # Beside numbered ids, another number would turn a link to a missing row into a link to a wrong one.
        numbered = any(item.id.isdigit() for item in items)
        ids = sheet.fields.get("id", ())
        others = [each for name in ("alias", "url") for each in sheet.fields.get(name, ())]
        others += [each for each in sheet.known.get("id", ()) if each not in ids]
        for item in (each for each in items if not each.story):
            aliases = {item.row.cell(column.position) for column in others}
            aliases |= {f"#{alias.rpartition('/')[2]}" for alias in aliases if not numbered and "/issues/" in alias}
            aliases = {alias for alias in aliases if not (numbered and alias.isdigit())}
            # Its id as the sheet has it, if that is repeated, and a code that leads its title.
            aliases |= {sheet.text(item.row, "id"), *_LEADING_CODE.findall(item.title)} - {item.id}
            for alias in filter(None, aliases):
                self.by_alias[Names.key(alias)].append(item)
            if item.title:
                self.by_title[Names.key(item.title)].append(item)
        # "Search" names "Search (basic)" too, if it can name no other.
        shortened: dict[str, list[Entry]] = defaultdict(list)
        for title, own in self.by_title.items():
            shortened[_ASIDE.sub("", title)] += own
        self.by_title |= {title: own for title, own in shortened.items() if title and len(own) == 1}
        self.prefixes = {found[1] for item in items if (found := _PREFIXED_NUMBER.fullmatch(item.id))}
        commas = (sum(map(name.count, _COMMAS)) for item in items for name in (item.id, item.title))
        self.most_commas = min(max(commas, default=0), _MOST_COMMAS_IN_A_TITLE)
        self._read: dict[str, list[Mention]] = {}

    def identified(self, text: str) -> tuple[Entry, ...]:
        """The rows with this id, or with it as another id."""
        if name := self.ids.find(text):
            return (self.by_id[name],)
        if others := self.by_alias.get(Names.key(text)):
            return tuple(others)
        bare = re.fullmatch(rf"#(\w+)|https?://\S+/(?:browse|issue|show|t)/({_KEY}|\w+)(?:[/?#]\S*)?", text)
        return (self.by_id[name],) if bare and (name := self.ids.find(bare[1] or bare[2])) else ()

    def find(self, text: str) -> tuple[Entry, ...]:
        found, titled = self.identified(text), self.by_title.get(Names.key(unguarded(text)), ())
        # Where titles serve as ids, the id belongs to only one of the rows with that title.
        return tuple(titled) if not found or (len(titled) > 1 and found[0].id == found[0].title) else found

    def read(self, cell: str) -> list[Mention]:
        if cell not in self._read:
            self._read[cell] = list(self._mentions(str(cell)))
        return self._read[cell]

    def pairs_in(self, column: Column, items: Sequence[Entry], is_hinted: bool) -> set[frozenset[str]]:
        """The pairs of rows that a column links, if most of its cells name other rows."""
        cells = ((item, item.row.cell(column.position)) for item in items if not item.story)
        sample = list(islice(((item, cell) for item, cell in cells if not is_blank(cell)), _CELLS_SAMPLED))
        pairs, naming = set(), 0
        for item, cell in sample:
            mentions = self.read(cell) if len(cell) <= _LONGEST_LIST_OF_IDS else []
            others = [other for mention in mentions for other in mention.items[:1] if other is not item]
            absent = sum(map(self._is_an_absent_row, mentions))
            # Prose that merely mentions an issue is no link.
            terse = len(cell.split()) <= absent + sum(_MOST_WORDS_A_LINK + len(other.title.split()) for other in others)
            if terse and 2 * (len(others) + absent) >= len(mentions):
                naming += 1
                pairs |= {frozenset((item.id, other.id)) for other in others}
        # Among rows numbered 1, 2, 3, any small number names one. But not every row can wait for another.
        are_numbers = not is_hinted and all(quantities(cell) for _, cell in sample)
        if are_numbers and (naming < len(sample) or len(sample) >= min(len(items), _CELLS_SAMPLED)):
            return set()
        return pairs if 2 * naming >= len(sample) else set()

    def _is_an_absent_row(self, mention: Mention) -> bool:
        """Whether a mention looks like the id of a deleted row, as T7 does among the ids T12 and T13."""
        found = None if mention.items or self.sheet.tracker.name else _PREFIXED_NUMBER.fullmatch(mention.text)
        return found is not None and found[1] in self.prefixes

    def _mentions(self, cell: str) -> Iterator[Mention]:
        # A spreadsheet may have turned the list "1,0" into a number, or the number 1 into "1,0".
        if (whole := self.find(cell)) and not (re.fullmatch(r"[0-9]+,0", cell) and "0" in self.ids):
            yield Mention(cell, whole)
        elif (".md" in cell or "notion." in cell) and (pages := self._pages(cell)):
            yield from pages
        elif re.fullmatch(r"[0-9]+\.[0-9]+", cell) and all(map(self.find, names := cell.split("."))):
            yield from (Mention(name, self.find(name), loose=True) for name in names)  # Or the list "1,6" into 1.6.
        else:
            verb = None
            for piece in self._pieces(cell):
                for mention in (each for clause in self._clauses(piece) for each in self._in_piece(clause)):
                    verb = mention.verb or verb  # As in "Blocked by #1, #2".
                    yield mention._replace(verb=verb)

    def _pages(self, cell: str) -> list[Mention]:
        """The mentions of Notion pages in a cell, each "Title (path)" or a path whose name starts with the title."""
        pages, at = [], 0
        while at < len(cell) and (found := _BARE_PAGE.match(cell, at) or _TITLED_PAGE.match(cell, at)):
            title = found[1]
            if found.re is _BARE_PAGE:
                title = re.sub(r"[ -]?[0-9a-f]{32}.*|\.md$", "", unquote(title.rpartition("/")[2])) or title
            pages.append(Mention(title, self.find(title) or self._by_page_name(title), outside=True))
            at = found.end()
        return pages if at == len(cell) else []

    def _by_page_name(self, name: str) -> tuple[Entry, ...]:
        if not self.by_page:
            for item in self.by_id.values():
                for title in {squeezed(item.title), squeezed(item.title[:_PAGE_TITLE_LENGTH])}:
                    self.by_page[title].append(item)
        return tuple(self.by_page.get(squeezed(name), ())) if squeezed(name) else ()

    def _pieces(self, cell: str) -> Iterator[str]:
        """Cut a list, though an id or a title may itself hold commas."""
        for line in re.split("[;\n]", cell[1:-1] if cell[:1] + cell[-1:] == "[]" else cell):
            parts, at = _COMMA_OUTSIDE_BRACKETS.split(line), 0  # Every other part is a separator.
            while at < len(parts):
                ends = range(min(len(parts), at + 2 * self.most_commas + 1), at + 1, -2)
                end = next((end for end in ends if self._holds_commas("".join(parts[at:end]).strip())), at + 1)
                yield "".join(parts[at:end]).strip()
                at = end + 1

    def _clauses(self, piece: str) -> list[str]:
        """Split a text such as "Blocked by #1 and blocks #3" before each verb."""
        if len(piece) > _LONGEST_PROSE or self.find(piece):
            return [piece]
        words, clauses, start = piece.split(), [], 0
        for at in range(1, len(words) - 1):
            last = words[at - 1].rstrip(".")
            if at > start and (self.identified(last) or _MARKED_ID.fullmatch(last)):
                verb_at = at + (words[at].casefold() in _JOINTS)
                if self._verb(" ".join(words[verb_at : verb_at + _MOST_WORDS_IN_A_VERB + 1]))[0]:
                    clauses.append(" ".join(words[start:at]))
                    start = verb_at
        return [*clauses, " ".join(words[start:])] if clauses else [piece]

    def in_prose(self, text: str) -> Iterator[Entry]:
        """The rows that a text says its own row waits for, or holds up."""
        for found in _MARKED_ID.finditer(text):
            if others := self.identified(found[0].rstrip(".")):
                words = text[max(found.start() - _LONGEST_VERB, 0) : found.start()].split()[-_MOST_WORDS_IN_A_VERB:]
                phrases = (self.sheet.tracker.word("".join(words[at:])) for at in range(len(words)))
                if next(filter(None, map(self.sheet.tracker.verbs.get, phrases)), "related") != "related":
                    yield others[0]

    def _holds_commas(self, text: str) -> bool:
        return bool(self.find(text)) and not re.fullmatch("[0-9]+,0+", text)

    def _in_piece(self, piece: str) -> list[Mention]:
        if found := self.find(piece):
            return [Mention(piece, found)]
        if is_blank(piece):
            return []
        if len(piece) > _LONGEST_PROSE:
            return self._marked(piece) or [Mention(piece)]
        verb, rest = (None, piece) if all(map(self.identified, piece.split())) else self._verb(piece)
        timed, bare = bool(_LAG.search(rest)), _ASIDE.sub("", rest).strip(" :.'\"")
        if scheduled := _SCHEDULED.fullmatch(bare):
            timed, bare = not bare.endswith("FS"), scheduled[1]
        if found := self.find(rest) or self.find(bare):
            return [Mention(bare, found, verb, timed)]
        words = [word for word in bare.split() if word not in ("and", "&", "+")]
        names = [name.strip() for name in re.split(" and | & ", bare)]
        for listed in (words, names):
            if listed and all(map(self.find, listed)):
                return [Mention(name, self.find(name), verb, timed) for name in listed]
        aside = _FIRST_WORD_OF_AN_ASIDE.search(rest)
        finished = aside is not None and state_of(self.sheet.tracker, aside[1]) == "finished"
        mentions = self._marked(bare) or self._marked(rest) or self._leading_id(bare) or [Mention(bare or piece)]
        loose = len(bare.split()) > len(mentions)
        # In "Paves the way for #3", the words that we do not know may turn the link around.
        unsure = loose and not verb and bool(mentions[0].items) and bare.find(mentions[0].text) > 0
        return [
            mention._replace(verb=verb, timed=timed, loose=loose, unsure=unsure, finished=finished)
            for mention in mentions
        ]

    def _verb(self, piece: str) -> tuple[str | None, str]:
        """Return the field that the piece's first words ask for, and the rest of it."""
        tracker = self.sheet.tracker
        for count in range(1, _MOST_WORDS_IN_A_VERB + 1)[::-1]:
            *words, rest = piece.split(None, count)
            if len(words) == count and (verb := tracker.verbs.get(tracker.word("".join(words)))):
                return verb, rest
        return None, piece

    def _marked(self, text: str) -> list[Mention]:
        """Ids that show by their form, as #51 and SHOP-7 do."""
        if any(map(_NOT_A_LIST.search, _MARKED_ID.split(text)[1:-1])):
            return []
        marked = [name.rstrip(".") for name in _MARKED_ID.findall(text)]
        return [Mention(name, self.identified(name), outside="/" in name) for name in marked]

    def _leading_id(self, text: str) -> list[Mention]:
        """The id at the start of a text such as "7: Gift cards"."""
        found = re.match(r"(\S+?)(?::| [-–]) +[^\W\d]", text)
        return [Mention(found[1], items)] if found and (items := self.identified(found[1])) else []
