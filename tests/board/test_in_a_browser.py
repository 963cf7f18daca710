"""The real server, worked in Chromium."""

import csv
import io
import json
import shlex

import pytest

from benchmarks.board_driver import Tab, running_board
from tests.board.example import EXPORT, FEB, FIRST, FLAGS, JAN, OUT, WITH_DARK_MODE, saved
from tests.forking import quick_python
from tests.helpers import srp, written
from tests.report.browsing import HOSTILE, browser, needs_chromium

pytestmark = [needs_chromium, pytest.mark.xdist_group("board")]


@pytest.fixture(scope="module")
def chromium():
    with browser() as running:
        yield running


@pytest.fixture
def server(folder):
    with running_board(folder, "export.csv", *FLAGS, python=quick_python()) as running:
        yield running


@pytest.fixture
def tab(chromium, server):
    tab = Tab(chromium, server.address)
    yield tab
    tab.page.close()


def test_a_drag_is_a_pin_that_is_reported_saved_undone_and_lifted(tab, folder):
    assert tab.places() == saved(folder) == FIRST
    assert "secret" not in tab.page.url

    held = []
    tab.page.route("**/command", held.append, times=1)
    tab.drop("S-6", FEB)
    assert tab.places()["S-6"] == FEB  # Before the server has heard of it.
    held[0].continue_()
    tab.settle()
    assert tab.places() == saved(folder) == WITH_DARK_MODE
    for text in (
        "Dark mode (S-6) is pinned to Feb",
        "Pay by card High, Feb → left out",
        "Checkout (S-3): not complete",
    ):
        assert text in tab.report
    assert "was in Feb" in tab.card("S-5").inner_text()

    tab.press("Undo")
    assert tab.places() == saved(folder) == FIRST
    tab.press("Redo")
    assert tab.places() == saved(folder) == WITH_DARK_MODE
    tab.press("Unpin: Dark mode")
    assert tab.places() == saved(folder) == FIRST
    assert "None yet" in tab.page.inner_text("#pins")
    assert (folder / "export.csv").read_text() == EXPORT
    assert tab.errors == []


def test_a_pin_that_cannot_hold_snaps_back_with_ways_out(tab, folder):
    tab.drag("S-3", JAN)
    assert tab.places() == {"S-4": JAN, "S-5": JAN, "S-1": FEB, "S-2": FEB, "S-6": OUT}
    assert "Due dates that are now missed\nTax report" in tab.report
    before = tab.places()

    tab.drag("S-6", JAN)
    assert tab.places() == saved(folder) == before
    assert "This is not possible" in tab.report
    assert "holds 10; what must ship then needs" in tab.report
    tab.press("Add capacity")
    assert saved(folder) == before
    tab.press("Keep it")
    assert tab.places()["S-6"] == tab.places()["S-5"] == JAN
    assert "The capacity of Jan is set to 15" in tab.page.inner_text("#assumptions")


def test_a_what_if_stands_beside_the_agreed_plan_until_it_is_kept_or_dropped(tab, folder):
    tab.what_if("move_date", release="Feb", day="2027-03-12")
    assert "Dark mode (S-6)\tleft out\tFeb (12 Mar 2027)" in tab.page.inner_text(".comparison")
    assert saved(folder) == FIRST
    tab.press("Drop it")
    assert tab.places() == FIRST

    tab.what_if("set_capacity", first="2027-02-01", percent="50")
    assert "Checkout (S-3): not complete, was Feb" in tab.page.inner_text(".comparison")
    tab.what_if("set_estimate", id="S-5", amount="1")
    tab.press("Keep it")
    assert tab.places() == saved(folder) == FIRST
    assert "The estimate of Pay by card (S-5) is 1, not 6" in tab.page.inner_text("#assumptions")
    tab.press("Take back: The estimate")
    assert tab.places()["S-5"] == OUT
    assert tab.errors == []


def test_all_works_by_keyboard(tab):
    def keys(*names):
        for name in names:
            tab.page.keyboard.press(name)
            tab.settle()

    keys("/", "d", "a", "r", "k")
    assert tab.places(".card:not([hidden])") == {"S-6": OUT}
    keys("Enter", "Enter", "Enter")
    assert "Why not? Dark mode" in tab.report
    assert "Pay by card (S-5), High, drops out of Feb" in tab.report
    keys("Shift+ArrowLeft")
    assert tab.places() == WITH_DARK_MODE
    keys("Control+z")
    assert tab.places() == FIRST
    keys("/", "Backspace", "Enter", "ArrowRight")
    assert tab.page.evaluate("document.activeElement.id") == "epic-0"


def test_after_a_kill_the_board_is_where_it_was(chromium, folder):
    with running_board(folder, "export.csv", *FLAGS) as killed_at_the_end:
        tab = Tab(chromium, killed_at_the_end.address)
        tab.drag("S-6", FEB)
        tab.what_if("set_velocity", amount="5")
    tab.press("Keep it")
    assert "The board has stopped" in tab.page.inner_text("#notice")

    with running_board(folder, "export.csv", *FLAGS, python=quick_python()) as again:
        tab = Tab(chromium, again.address)
        assert "The velocity is 5 a week" in tab.page.inner_text("header")
        tab.press("Drop it")
        tab.page.reload()
        tab.settle()
        assert tab.places() == WITH_DARK_MODE
        tab.press("Undo")
        assert tab.places() == saved(folder) == FIRST


def test_a_change_from_a_stale_tab_is_refused(chromium, server, tab, folder):
    stale = Tab(chromium, server.address)
    tab.drag("S-6", FEB)
    stale.drag("S-2", OUT)
    assert "changed in another tab" in stale.page.inner_text("#notice")
    assert stale.places() == saved(folder) == WITH_DARK_MODE
    stale.drag("S-2", OUT)
    assert saved(folder)["S-2"] == OUT


def test_from_an_export_alone_to_the_command_that_gives_the_same_plan(chromium, folder):
    header, *rows = EXPORT.splitlines()
    written(
        folder / "export.csv",
        "\n".join([f"{header},Gut feel", *(f"{row},{'' if 'Epic' in row else 2}" for row in rows)]),
    )
    with running_board(folder, "export.csv", python=quick_python()) as server:
        tab = Tab(chromium, server.address)
        page = tab.page
        assert "Charged twice" in page.inner_text(".meanings")
        for name, value in {"name-0": "Jan", "day-0": "2027-01-29", "today": "2027-01-04"}.items():
            page.fill(f"#{name}", value)
        page.get_by_label("Gut feel").select_option(label="Estimate")
        tab.settle()
        assert page.get_by_label("Story Points").input_value() == '""'
        assert page.locator(".doubts").count() == 0
        page.get_by_label("In Progress").check()
        tab.settle()
        page.fill("[name=amounts]", "2")
        tab.press("Make the plan")
        assert tab.places() == {"S-2": 0, "S-4": 0, "S-5": 0, "S-6": 0}  # Four at 2 each fill 8.
        command = shlex.split(page.inner_text("pre.command"))
        assert "Gut feel" in page.inner_text("pre.config")
    assert srp(*command[1:], "-o", "again.json", cwd=folder).returncode == 0
    assert saved(folder, "again.json") == saved(folder)


def test_users_text_stays_text_on_the_board_and_in_its_downloads(chromium, folder):
    rows, text = list(csv.reader(io.StringIO(EXPORT))), io.StringIO()
    rows[3][1] = rows[6][1] = HOSTILE
    csv.writer(text).writerows(rows)
    written(folder / "export.csv", text.getvalue())
    with running_board(folder, "export.csv", *FLAGS, "--releases", "Jan,<i>'Feb\"", python=quick_python()) as server:
        tab = Tab(chromium, server.address)
        tab.drag("S-6", FEB)
        assert HOSTILE in tab.report
        tab.what_if("set_priority", id="S-6", priority="Highest")
        tab.press("Drop it")
        tab.press("Download")
        starts = {"The page": b"<!DOCTYPE", "The workbook": b"PK", "Markdown": b"#", "The files for Jira": b"Issue"}
        for name, start in starts.items():
            with tab.page.expect_download() as download:
                tab.page.get_by_role("link", name=name).click()
            assert download.value.path().read_bytes().removeprefix(b"\xef\xbb\xbf").startswith(start)
        assert (tab.page.title(), tab.page.locator("img, i").count(), tab.errors) == ("Board: export.csv", 0, [])
    assert json.loads((folder / "export.plan.json").read_text())["assignment"]["S-6"] == "<i>'Feb\""
