"""`srp front`, its files and its page, and MONRP's instances."""

import json

import pytest

import srp as package
from srp.formats.front_files import front_csv
from srp.model.numbers import exact
from srp.report.front.page import front_page
from srp.report.front.summary import summary_of
from tests.fronts.test_fronts import front_of
from tests.helpers import ROOT, backlog, instance_of, shop, srp, written
from tests.report.browsing import HOSTILE, browser, needs_chromium

MONRP = {
    "_len_pbis_cost": 3,
    "pbis_cost": [1, 4, 2.5],
    "stakeholders_importances": [2, 1],
    "stakeholders_pbis_priorities": [[1, 5, 0], [2, 0, 3]],
    "dependencies": [None, [0, 0], None],
}
# By value, all goes to the big client. Fairness costs 1 of 100, and then 10.
TWO_CLIENTS = backlog(
    [2],
    {"id": "a", "cost": 1, "value": 10, "importance": {"big": 4}},
    {"id": "b", "cost": 1, "value": 10, "importance": {"big": 4}, "title": HOSTILE},
    {"id": "c", "cost": 1, "value": 48, "importance": {"small": 1}},
    {"id": "d", "cost": 1, "value": 37, "importance": {"small": 3}},
    clients=[{"id": "big", "weight": 10}, {"id": "small", "weight": 1}],
)


def test_the_files_of_a_monrp_instance(tmp_path):
    written(tmp_path / "p.json", MONRP)
    result = srp("front", "p.json", "--against", "cost", "-o", "f.csv", "-o", "f.json", cwd=tmp_path)
    assert result.returncode == 0 and "proven complete" in result.stderr and not result.stdout
    rows = ["cost,objective,bound", "0,0,0", "1,4,4", "3.5,7,7", "5,14,14", "7.5,17,17"]
    assert (tmp_path / "f.csv").read_text().splitlines() == rows
    document = json.loads((tmp_path / "f.json").read_text())
    assert document["complete"] is True
    assert document["points"][3] == {"cost": 5, "objective": 14, "bound": 14, "changes": {"r1": "R1", "r2": None}}


def test_a_sheet_without_budgets_gets_room_for_everything_and_bad_requests_are_refused(tmp_path):
    written(tmp_path / "b.csv", "id,title,cost,value\na,Search,2,9\nb,Export,8,1\n")
    result = srp("front", "b.csv", "--against", "cost", cwd=tmp_path)
    assert "The cost falls from 10 to 2, by 80.0%, for 10.0% of the value." in result.stdout
    assert "one release, with room for everything" in result.stderr
    refused = srp("front", "b.csv", "--against", "fairness", cwd=tmp_path)
    assert refused.returncode == 2 and "b.csv: fairness is about clients" in refused.stderr


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"dependencies": [None, [3], None]}, "dependencies[1]: 3 is no item; they count from 0 to 2"),
        ({"pbis_cost": [1, "4", 2]}, "pbis_cost[1]: must be a number that is not negative, not the text '4'"),
        ({"stakeholders_pbis_priorities": [[1, 5], [2, 0, 3]]}, "priorities[0]: has 2 entries, but needs 3"),
        ({"stakeholders_importances": None}, "stakeholders_importances: is missing"),
        ({"dependences": []}, "did you mean 'dependencies'?"),
    ],
)
def test_a_bad_monrp_file(tmp_path, change, message):
    with pytest.raises(package.InputError) as refusal:
        package.load(written(tmp_path / "p.json", MONRP | change))
    assert message in str(refusal.value)


def test_a_monrp_file_takes_a_budget(tmp_path):
    instance = package.load(written(tmp_path / "p.json", MONRP | {"dependencies": None}), budget_ratio=0.4)
    assert instance.releases[0].budget == {"": exact(3.0)} and not instance.rules


def test_a_loss_is_a_number_in_the_csv():
    instance = instance_of(backlog([1], {"id": "a", "cost": 0.5, "risk": 1.25, "latest": "R1"}))
    assert front_csv(front_of(instance, "risk")).split() == ["risk,objective,bound", "1.25,-1.25,-1.25"]


def test_fairness_is_told_as_what_it_costs():
    summary = summary_of(instance := instance_of(TWO_CLIENTS), front_of(instance, "fairness"))
    assert summary.headline == "The worst-served client goes from 0.0% to 25.0% for 1.0% of the value."
    assert [choice.cells for choice in summary.choices][-1] == ["50.0%", "10.0%", "90"]


def test_the_fairness_of_the_example_is_proven():
    """HiGHS reports bounds here before it finds that no fairer plan exists."""
    weights = {"Members": 3, "Librarians": 2, "Council": 1}
    options = {"releases": ["Q1", "Q2", "Q3", "Q4"], "budgets": [42, 42, 34, 42], "weights": weights}
    instance = package.load(ROOT / "instances/example.csv", **options)
    summary = summary_of(instance, front_of(instance, "fairness", 600))
    assert summary.headline == "The worst-served client goes from 56.4% to 59.3% for 0.5% of the value."
    assert summary.front.complete and len(summary.front.points) == 15


def test_a_roadmap_is_told_in_epics():
    instance = package.load(ROOT / "instances/shop.csv", today="2027-01-04", dates=["2027-01-29", "2027-03-12"])
    summary = summary_of(instance, front_of(instance, "cost", 0.5))
    assert summary.headers == ["Cost", "Items planned", "Epics complete"]
    assert "epics are complete" in summary.headline and "value" not in summary.headline
    assert "misses the due date of Delivery to parcel lockers (SHOP-268)" in summary.cautions[0]

    for complete, words in (
        ({"a", "b"}, "the same 2 epics are complete."),
        ({"a", "c"}, "2 epics are complete, but 1 of them in place of others."),
        ({"a", "c", "d"}, "3 epics are complete instead of 2."),
    ):
        summary.complete_epics = [*(complete for _ in summary.epics[1:]), {"a", "b"}]
        assert summary.headline.endswith(words)


@pytest.mark.parametrize(
    ("second", "against", "headline"),
    [
        ({"cost": 9}, "cost", "The cost cannot fall below 1 without giving up all the value."),
        ({"cost": 1}, "risk", "No item has a risk, so there is nothing to trade."),
        ({"cost": 1, "risk": 9, "latest": "R1"}, "cost", "The cost falls from 2 to 1, by 50.0%, for a loss of 3."),
    ],
)
def test_a_front_with_little_to_trade(second, against, headline):
    instance = instance_of(backlog([2], {"id": "a", "cost": 1, "value": 3}, {"id": "b", **second}))
    assert summary_of(instance, front_of(instance, against)).headline == headline


@needs_chromium
def test_a_point_of_the_page_shows_its_plan_and_saves_it(tmp_path):
    instance = instance_of(TWO_CLIENTS | {"name": HOSTILE})
    address = written(tmp_path / "front.html", front_page(instance, front_of(instance, "fairness"))).as_uri()
    with browser() as chromium:
        page = chromium.new_page()
        page.goto(address)
        assert HOSTILE in page.title() and "small: 25.0%; was 0.0%" in page.inner_text("#outcomes")
        page.locator("circle.dot").first.click(force=True)
        assert page.inner_text("#figures") == "Worst-served client: 50.0%. Value given up: 10.0%. Value: 90."
        assert "d; was left out" in page.inner_text("#releases") and HOSTILE in page.inner_text("#releases")
        with page.expect_download() as saving:
            page.click("#save")
        saving.value.save_as(tmp_path / "plan.json")
    written(tmp_path / "backlog.json", TWO_CLIENTS)
    assert "objective 90" in srp("check", "backlog.json", "plan.json", cwd=tmp_path).stdout


def test_a_page_that_leaves_points_out_keeps_the_others_plans(monkeypatch):
    monkeypatch.setattr("srp.report.front.page._MOST_CHANGES", 1)
    monkeypatch.setattr("srp.report.front.summary._LOSSES", ())
    page = front_page(instance := instance_of(shop()), front_of(instance, "cost"))
    data = json.loads(page.split('type="application/json">')[1].split("</script>")[0])
    assert data["changes"] == [[], [0, 0, 1, 0], [2, 1]] and "holds 3 of the plans" in page
