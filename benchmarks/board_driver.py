"""Runs `srp board`, and works it in a browser as a person would. The board's tests use this too."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from playwright.sync_api import Browser, Locator

_MILLISECONDS_TO_SETTLE = 180_000  # The first search on a new install compiles.
# Cards get their true heights as they come into view, which takes a few frames.
_BRING_INTO_VIEW = """async (card) => {
    for (let frame = 0; frame < 4; frame++) {
        card.scrollIntoView({ block: "center", inline: "nearest" });
        await new Promise(requestAnimationFrame);
    }
}"""


class Server(NamedTuple):
    process: subprocess.Popen[str]
    address: str


@contextmanager
def running_board(folder: Path, *arguments: object, python: str = sys.executable) -> Iterator[Server]:
    """It is killed at the end, with no chance to tidy up."""
    command = [python, "-m", "srp", "board", "--no-browser", *map(str, arguments)]
    with (
        (folder / "board.log").open("w") as log,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=log, text=True) as process,
    ):
        try:
            assert process.stdout
            if not (address := process.stdout.readline().strip()):
                raise RuntimeError((folder / "board.log").read_text())
            yield Server(process, address)
        finally:
            process.kill()


class Tab:
    """Columns are counted from 0, and the last is what is left out. `errors` has what the page's console shows."""

    def __init__(self, browser: "Browser", address: str) -> None:
        self.page = browser.new_page(viewport={"width": 1500, "height": 900})
        self.errors: list[str] = []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", lambda line: self.errors.append(line.text) if line.type == "error" else None)
        self.page.goto(address)
        self.settle()

    def settle(self) -> None:
        self.page.wait_for_selector("#view[aria-busy=false]", state="attached", timeout=_MILLISECONDS_TO_SETTLE)

    def card(self, id: str) -> "Locator":
        return self.page.locator(f""".card[data-id='"{id}"']""").first

    def places(self, cards: str = ".card:not(.epic)") -> dict[str, int]:
        script = """(cards) => [...document.querySelectorAll("#columns .release")].flatMap((column, at) =>
            [...column.querySelectorAll(cards)].map((card) => [JSON.parse(card.dataset.id), at]))"""
        return dict(self.page.evaluate(script, cards))

    def drop(self, id: str, column: int) -> None:
        """Without waiting for the answer."""
        self.card(id).evaluate(_BRING_INTO_VIEW)
        self.card(id).drag_to(self.page.locator("#columns .top").nth(column), source_position={"x": 4, "y": 4})

    def drag(self, id: str, column: int) -> None:
        self.drop(id, column)
        self.settle()

    def press(self, name: str) -> None:
        self.page.get_by_role("button", name=name).first.click()
        self.settle()

    def what_if(self, change: str, **fields: str) -> None:
        self.page.click("#what-if")
        form = self.page.locator(f"form[data-change={change}]")
        for name, value in fields.items():
            if (choice := form.locator(f"select[name={name}]")).count():
                choice.select_option(f'"{value}"')
            else:
                form.locator(f"[name={name}]").fill(value)
        form.get_by_role("button").click()
        self.settle()

    @property
    def report(self) -> str:
        return "\n".join(self.page.locator(".report").all_inner_texts())
