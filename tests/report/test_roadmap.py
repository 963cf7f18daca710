"""What a roadmap says in words, which is the same on the page, in Markdown and in the terminal."""

import re
from dataclasses import replace

import pytest

import srp
from srp.cli.plan_table import print_plan, print_plan_summary
from srp.formats.plan_file import plan_json, read_plan_json
from srp.model.instance import Omitted
from srp.model.rules import Rule
from srp.questions.assessment import Assessment
from srp.report.plan.listings import late_listings, left_out_listings, listing_lines, pin_listings, shipment_listings
from srp.report.plan.markdown import plan_markdown
from srp.report.plan.news import news_lines, news_of
from srp.report.plan.overview import overview_of
from srp.report.plan.page import plan_page
from tests.helpers import instance_of, written
from tests.report.roadmaps import PLANNED, assessed, item, shop_roadmap


def overview(assessment):
    return overview_of(assessment.instance, assessment.positions)


def test_what_ships_what_is_late_and_what_is_left_out():
    own = overview(assessed(shop_roadmap()))
    assert listing_lines(shipment_listings(own, 0)) == [
        "Epics completed:",
        "  Checkout (checkout): 1 guess",
        "Stand-alone items:",
        "  Crash on start (crash): High, started",
    ]
    assert listing_lines(late_listings(own)) == [
        "Items that miss their due date:",
        "  Internationalisation (languages): due 1 Feb 2027, ships in 4.2 (12 Mar 2027)",
        "Started, but not in the first release:",
        "  Generate invoice (invoice): In Review, ships in 4.2 (12 Mar 2027)",
    ]
    assert listing_lines(left_out_listings(own)) == [
        "Epics not complete:",
        "  Invoicing (invoicing): lacks Tax certification",
        "Items left out:",
        "  Confetti (confetti): Low",
        "Cannot be planned:",
        "  Tax certification (tax): it has no estimate",
    ]


def test_no_output_of_a_roadmap_speaks_of_earnings(capsys):
    assessment = assessed(shop_roadmap()).with_bound()
    print_plan(assessment)
    print_plan_summary(assessment)
    printed = capsys.readouterr()
    assert re.search(r"Checkout \(checkout\): .*4\.1 \(29 Jan 2027\).*, 1 guess", printed.err)
    assert "due 1 Feb 2027" in printed.err
    for output in (printed.out, plan_markdown(assessment).replace("\\", ""), plan_page(assessment)):
        assert not re.search(r"a value of|score|4,096|8\.333", output)
        for words in ("guessed estimate", "8 of 8.33", "with 1 guess", "Tax certification", "the same deadlines"):
            assert words in output


@pytest.mark.parametrize("write", [plan_page, plan_markdown])
def test_a_plan_by_value_does_not_ship_an_epic_that_lacks_a_story(write):
    document = shop_roadmap() | {"policy": "value"}
    del document["today"]
    document["releases"] = [{"id": each["id"], "budget": each["budget"]} for each in document["releases"]]
    assessment = assessed(document)
    assert [card.name for card in overview(assessment).shipments[1].cards] == [
        "Generate invoice",
        "Internationalisation",
    ]
    assert "No: " in write(assessment) and "It cannot be planned: it has no estimate." in write(assessment)


def test_a_low_epic_of_urgent_items_is_named_after_a_higher_epic():
    document = shop_roadmap()
    document["epics"][0]["priority"], document["epics"][1]["priority"] = "Low", "Medium"
    assert [each.epic.title for each in overview(assessed(document)).epics] == ["Invoicing", "Checkout"]


def test_a_pin_on_an_epic_is_listed_once():
    instance = instance_of(shop_roadmap())
    pins = [Rule("pin_by", name, ("4.1",)) for name in ("cart", "wallets")] + [Rule("force_out", "confetti", ())]
    instance = replace(instance, rules=(*instance.rules, *pins), options={"pins": {"Checkout": "4.1"}})
    assert listing_lines(pin_listings(overview(assessed(instance))))[1:] == [
        "  Checkout (checkout): by 4.1 (29 Jan 2027), 1 guess",
        "  Confetti (confetti): forced out",
    ]


@pytest.mark.parametrize(
    ("urgency", "cost", "reason"),
    [
        (1, 4, "goes to work that is started, due, pinned or at least as urgent"),
        # The 5 points of the invoice, and the 3.3 beside them, would make room.
        (2, 8, "the capacity of Web goes to other work"),
        (2, 9, "it is larger than the capacity of any"),
    ],
)
def test_a_reason_blames_urgency_only_where_that_is_true(urgency, cost, reason):
    document = shop_roadmap()
    document["requirements"][-1] = item("confetti", "Confetti", {"Web": cost}, urgency)
    assert reason in assessed(document).reasons["confetti"]


def next_month(tmp_path, with_snapshot):
    """4.1 has shipped with the cart. The crash was cancelled, and the wallets are still open."""
    first = assessed(shop_roadmap())
    document = shop_roadmap() | {"today": "2027-02-01"}
    document["releases"] = [document["releases"][1], document["releases"][0] | {"id": "4.3", "date": "2027-04-23"}]
    items = {each["id"]: each for each in document["requirements"] if each["id"] not in ("cart", "crash")}
    items["checkout"]["requires"] = document["epics"][0]["items"] = ["wallets"]
    items["wallets"] |= {"cost": {"Web": 2}, "guessed": []}
    items["languages"]["due"] = "2027-03-15"
    items["confetti"] |= {"priority": "Medium", "requires": ["invoice"]}
    instance = instance_of(document | {"requirements": list(items.values())})
    closed = (Omitted("cart", "Cart", "it is finished", "finished"), Omitted("crash", "Crash", "", "cancelled"))
    instance = replace(instance, shipped=first.instance.releases[:1], omitted=(*instance.omitted, *closed))
    previous = written(tmp_path / "old.json", plan_json(first.plan, first.instance)) if with_snapshot else PLANNED
    plan = srp.solve(instance, previous=previous, time_limit=1)
    stored = read_plan_json(written(tmp_path / "new.json", plan_json(plan, instance)), instance)
    assessment = Assessment(instance, stored)
    return news_lines(news_of(assessment, overview(assessment)), most=None)


@pytest.mark.parametrize("with_snapshot", [True, False])
def test_a_shipped_release_is_held_to_its_promises(tmp_path, with_snapshot):
    lines = next_month(tmp_path, with_snapshot)
    assert lines[:9] == [
        "4.1 (29 Jan 2027) has shipped. Of 3 items planned for it: 1 slipped, 1 shipped and 1 cancelled.",
        "Epics that slipped:",
        "  Checkout (checkout): now complete in 4.2 (12 Mar 2027)",
        "Slipped:",
        "  Wallets (wallets): now in 4.2 (12 Mar 2027)",
        "Shipped:",
        "  Cart (cart)",
        "Cancelled:",
        "  Crash (crash)",
    ]
    assert "  Checkout (checkout): was 4.1 (29 Jan 2027), now complete in 4.2 (12 Mar 2027)" in lines


def test_changes_are_told_in_the_trackers_terms(tmp_path):
    told = "\n".join(next_month(tmp_path, with_snapshot=True))
    for words in (
        "No longer late:\n  Internationalisation (languages): due 15 Mar 2027, in 4.2",
        "The due date of Internationalisation (languages) went from 1 Feb 2027 to 15 Mar 2027.",
        "The priority of Confetti (confetti) went from Low to Medium.",
        "The estimate of Wallets (wallets) went from 3 for Web (a guess) to 2 for Web.",
        "A new rule: Confetti (confetti) requires Generate invoice (invoice).",
    ):
        assert words in told
    assert "score" not in told and "a value of" not in told
