"""Known names in cells."""

import re
import unicodedata
from collections.abc import Iterable

from srp.errors import Vocabulary
from srp.formats.sheets.grid import unguarded

_WHOLE = re.compile(r"0*([0-9]+?)([.,]0+)?")
_LONGEST_NUMBER = 40
_FROM_FULL_WIDTH = dict(zip(range(0xFF01, 0xFF5F), range(ord("!"), ord("~") + 1), strict=True))


def whole_ids(cells: list[str]) -> list[str]:
    """Undo a spreadsheet's 101.0 for the id 101, unless ids such as 1.1 show that the point belongs."""
    if any(re.fullmatch(r"[0-9]+[.,][0-9]*[1-9][0-9]*", cell) for cell in cells):
        return list(map(str, cells))
    return [re.sub(r"^([0-9]+)[.,]0+$", r"\1", str(cell)) for cell in cells]


class Names(Vocabulary):
    """Finds known ids in cells, though a spreadsheet or a typist changed their case, width or form as a number."""

    def __init__(self, kind: str, names: Iterable[str], aliases: dict[str, str] | None = None) -> None:
        super().__init__(kind, names)
        self._loose: dict[str, str | None] = dict(aliases or {})
        claimed = set()
        for name in self.names:
            key = self.key(name)
            self._loose[key] = None if key in claimed else name
            claimed.add(key)

    @staticmethod
    def key(name: str) -> str:
        name = name if name.isascii() else unicodedata.normalize("NFC", name).translate(_FROM_FULL_WIDTH)
        whole = _WHOLE.fullmatch(name) if len(name) < _LONGEST_NUMBER else None
        return whole[1] if whole else " ".join(name.casefold().split())

    def find(self, cell: str) -> str | None:
        text = unguarded(str(cell))
        # A workbook's cells are not guarded, so an apostrophe there can belong to the name.
        return next((name for name in (text, str(cell)) if name in self.names), self._loose.get(self.key(text)))
