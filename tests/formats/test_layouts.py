"""Sheets as people lay them out: finding the table, its columns and its rows."""

import json
import shlex

import pytest

import srp
from srp.model.notices import folded
from tests.formats.random_layouts import random_layout, right_reading
from tests.formats.readings import costs, rules, values, warnings
from tests.formats.test_trackers import options_of, waits_of
from tests.helpers import ROOT, written
from tests.helpers import srp as command

SHEETS, FAULTS = ROOT / "tests/fixtures/sheets", ROOT / "tests/fixtures/faults"
CASES = json.loads((SHEETS / "expected.json").read_bytes())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_kind_of_sheet(case):
    instance = srp.load(SHEETS / case["file"], **options_of(case))
    if "warning" in case:
        assert case["warning"] in warnings(instance)
        return
    read = {each.id: (float(each.cost[""]), each.value, bool(waits)) for each, waits in waits_of(instance)}
    right = {name: (each["cost"], each["value"], "requires" in each) for name, each in case["open"].items()}
    assert sorted(read.values()) == sorted(right.values()) if case.get("any_ids") else read == right


def test_any_layout_gives_the_same_backlog(tmp_path):
    for seed in range(150):
        stories, name, text = random_layout(seed)
        instance = srp.load(written(tmp_path / name, text), budgets=[50])
        titles = {each.id: each.title for each in instance.requirements}
        needs = {rule.requirement: titles[rule.targets[0]] for rule in instance.rules}
        read = {each.title: (each.cost[""], each.value, needs.get(each.id)) for each in instance.requirements}
        assert read == right_reading(stories), f"seed {seed}\n{text}"


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("Story,Effort|Login,2-3 days|Search,P1DT12H", {"Login": 20, "Search": 36}),
        ("Tehtävä,Määrä|Login,7|Search,4|Cart,9", {"Login": 7, "Search": 4, "Cart": 9}),
        ("Title,Points,Notes|Login,3,Done|Search,5,|Cart,2,Done", {"Search": 5}),
        ("Title,Points,Status|Login,3,Done (web); Open (app)|Search,5,OK", {"Login": 3}),
        ("ID,Title,Points|1,Login,3|2,,|3,,", {"1": 3}),
        ("Title,Who,Hours|A,Web,3|B,Web,5|C,App,1|D,App,2|Effort ahead,,11", {"A": 3, "B": 5, "C": 1, "D": 2}),
        ("Title,Who,Hours|Sprint 1,Lead: Web,8|A,Web,3|B,Web,5|Sprint 2,Lead: App,1|C,App,1", {"A": 3, "B": 5, "C": 1}),
        ("Title,Days,,Task,Days|Login,3,,a,7|Search,5,,b,9", {"Login": 3, "Search": 5}),
        ("Title,Estimate,Remaining|Login,8,3|Search,5,", {"Login": 3, "Search": 5}),
        ("Task,Who,Hours|WEB,,8|A,Al,3|B,Bo,5|APP,,3|C,Al,1|D,Bo,2|Total,,11", {"A": 3, "B": 5, "C": 1, "D": 2}),
        ("T,Who,Days|A,Al,1|B,Al,2|C,Bo,5|D,Al,8|E,,3|F,Bo,3", {"A": 1, "B": 2, "C": 5, "D": 8, "E": 3, "F": 3}),
        ("Story,Points|A,3|B,5|Total points,8|Team velocity,4|Sprints needed,2", {"A": 3, "B": 5}),
        ("Story,Estimate,Day 1|A,3,2|B,5,5|Remaining effort,8,7|Ideal,8,4", {"A": 3, "B": 5}),
        ("Task,Hours|Shop,7|- Cart,5|- Pay,2|Help,1", {"- Cart": 5, "- Pay": 2, "Help": 1}),
        ("Story,Points|Sprint 1 (done),|A,3|Sprint 2 (current),|B,5|Backlog,|C,8", {"B": 5, "C": 8}),
        ("ID,Story,Points|Completed stories,,|1,A,3|Remaining stories,,|2,B,5", {"2": 5}),
        ("Story,Why,Points|A,x,3|B,y,5||Legend,,|S,Small,2|M,Medium,3", {"A": 3, "B": 5}),
        ("Story,Initial estimate,Adjusted estimate|A,3,4|B,5,6|C,10,15", {"A": 4, "B": 6, "C": 15}),
        ("Issue key,Issue id,Issue Type,Summary,Story Points|,,,,-|K-1,1,Bug,A,3|---,---,---,---,---", {"K-1": 3}),
        ("Story,Points|A,3|=====,===|B,5", {"A": 3, "B": 5}),
        ("Story,Points|A,3|Capacity,5", {"A": 3, "Capacity": 5}),
        ("Login page,M,High|Search page,L,Low|Cart page,S,High", {"Login page": 3, "Search page": 5, "Cart page": 2}),
        ("Story,Points,Status|A,3,✅|B,5,🚧|C,2,100%", {"B": 5}),
        (
            "Story,Why,Task ID,Task,Hours|Login,Safety|,,T1,Form,3|,,T2,Hash,2|Cart,Sales|,,T3,List,4",
            {"Login": 5, "Cart": 4},
        ),
        (
            "Issue key,Issue id,Issue Type,Summary,Story Points|K-1,1,Bug,A,|K-2,2,Bug,  B,2|K-3,3,Bug,  C,3",
            {"K-2": 2, "K-3": 3},
        ),
    ],
)
def test_the_items_and_their_costs(read, lines, expected):
    assert costs(read(*lines.split("|"))) == expected


def table(*rows):
    return "\n".join(["| Story | Points |", "|--|--|", *(f"| {row} |" for row in rows), ""])


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        (["## Done", "### Accounts", table("Login | 3"), "## To do", "### Shop", table("Cart | 5")], {"Cart": 5}),
        (["## Backlog", table("Login | 3", "Cart | 5"), "## Sprint 1", table("Login | 3")], {"Login": 3, "Cart": 5}),
        (["```", table("Example | 9"), "```", table("Cart | 5"), "<!--", table("Old | 2"), "-->"], {"Cart": 5}),
        ([table("[x] Login | 3", "~~Search~~ | 2", "[ ] Cart | 5", "~~Buy~~ Pay | 1")], {"Cart": 5, "Buy Pay": 1}),
        (["| Done | Story | Points |", "|-|-|-|", "| [x] | Login | 3 |", "| [ ] | Cart | 5 |"], {"Cart": 5}),
    ],
)
def test_markdown(tmp_path, parts, expected):
    instance = srp.load(written(tmp_path / "b.md", "\n".join(parts)), budgets=[50], default_cost=1)
    assert (costs(instance), warnings(instance)) == (expected, "")


def test_an_epic_that_is_written_once_holds_for_the_rows_below(read):
    lines = ("Epic,Story,Points", "Accounts,A,3", ",B,1", "Shop,C,5", ",D,8", "-,E,2")
    assert [each.group or "" for each in read(*lines).requirements] == ["Accounts", "Accounts", "Shop", "Shop", ""]


def test_a_custom_field_does_not_take_the_place_of_the_issue_type(read):
    header = "Issue key,Issue id,Issue Type,Custom field (Type),Story Points,Parent"
    assert costs(read(header, "K-1,1,Story,a,5,", "K-2,2,Sub-task,b,1,1", "K-3,3,Sub-task,c,1,1")) == {"K-1": 5}


def test_amounts_beside_numbered_rows_are_no_links(read):
    assert not rules(read("ID,Story,Points,Määrä", "1,A,3,3", "2,B,5,4", "3,C,2,1", "4,D,8,"))


def test_a_link_may_be_typed_in_full_width_letters(read):
    assert rules(read("ID,Points,Requires", "login,3,", "cart,5,ｌｏｇｉｎ")) == ["cart requires login"]
    assert rules(read("ID,Points,Requires", "登录,3,", "甲，乙,2,", "付款,5,登录、甲，乙")) == [
        "付款 requires 甲，乙",
        "付款 requires 登录",
    ]
    assert not rules(read("ID,Points,Requires", "12,3,", "13,5,1²"))


def test_a_status_that_is_a_symbol_can_be_named(read):
    assert costs(read("Story,Points,Status", "A,3,🟢", "B,5,🟡", "C,2,", done=["🟢"])) == {"B": 5, "C": 2}


def test_a_copied_row_is_doubted(read):
    assert "Delete any that is a copy" in warnings(read("Story,Points", "A,3", "B,5", "A,3"))


def test_unused_columns_of_links_share_one_warning(read):
    header = "Issue key,Issue id,Story Points,Inward issue link (Audit),Outward issue link (Audit)"
    lines = folded(read(header, "K-1,1,3,X-1,", "K-2,2,5,,X-2").notes)
    assert [line[:44] for line in lines if "links are not" in line] == ["Warning: 2 columns that may hold links are n"]


def test_teams_that_share_a_budget_are_told_so(read):
    assert "The teams in 'Team' share one budget" in " ".join(read("Story,Points,Team", "A,3,Web", "B,5,App").notes)


def test_made_ids_stay_when_rows_are_added_moved_or_finished(read):
    header, web, app = "Title,Area,Points,Status", "Login,Web,3,Open", "Login,App,5,Open"
    first = costs(read(header, web, app))
    assert first == {"Login (Web)": 3, "Login (App)": 5}
    assert costs(read(header, "Cart,Web,1,Open", app, web)) == first | {"Cart": 1}
    assert costs(read(header, "Login,Web,3,Done", app)) == {"Login (App)": 5}


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("Title,Points,Priority|A,1,9|B,1,10|C,1,4|D,1,9", [9, 10, 4, 9]),
        ("Title,Points,Priority|A,1,2|B,1,1|C,1,3|D,1,1", [4, 5, 3, 5]),
        ("Priority: 5 = most urgent||Title,Points,Priority|A,1,2|B,1,5", [2, 5]),
        ("Title,Points,Priority|A,1,2|B,1,5||Priority: 5 = highest,,", [2, 5]),
        ("Title,Points,Priority|A,1,30|B,1,10|C,1,150|D,1,70", [30, 10, 150, 70]),
        ("Title,Points,Priority|A,1,10|B,1,20|C,1,30|D,1,40", [31, 21, 11, 1]),
        ("Requisito,Tamanho,Classificação|A,P,Essencial|B,G,Desejável", [5, 2]),
        ("Title,Points|Must have,|A,3|B,1||Could have,|C,2", [5, 5, 2]),
    ],
)
def test_priorities(read, lines, expected):
    assert values(read(*lines.split("|"))) == expected


def test_a_priority_on_the_parent_alone_counts(read):
    lines = ("ID,Type,Parent,Points,Priority", "E,Epic,,,Highest", "A,Story,E,3,", "B,Story,,3,Low")
    assert srp.solve(read(*lines, budgets=[3]), "exact").assignment["A"] == "R1"


def test_a_default_cost_does_not_hide_a_column_of_numbers(read):
    assert "If 'Määrä' is one" in warnings(read("Title,Määrä", "A,7", "B,4", "C,9", default_cost=1))


def test_a_name_marks_work_as_done_only_in_a_column_that_was_named(read):
    lines = ("Title,Hours,Done by", "A,7,Web", "B,4,")
    assert "may mark finished work" in warnings(read(*lines))
    assert costs(read(*lines, columns={"completed": "Done by"})) == {"B": 4}


@pytest.mark.parametrize("name", ["jira-sigma.csv", "redmine-parent.csv"])
def test_times_of_parent_and_children_add_up(name):
    assert sorted(costs(srp.load(FAULTS / name, budgets=[50])).values()) == [8, 42]


def test_a_link_of_a_sites_own_type_follows_its_words_or_says_what_was_assumed():
    assert rules(srp.load(FAULTS / "jira-dependency.json", budgets=[50])) == ["S-1 requires S-2"]
    doubt = warnings(srp.load(FAULTS / "jira-dependency.csv", budgets=[50]))
    assert "assumed is that API (S-2) waits for Screen (S-1)" in doubt
    columns = dict(each.split("=") for each in shlex.split(doubt.partition("pass ")[2].rstrip("."))[1::2])
    turned = srp.load(FAULTS / "jira-dependency.csv", budgets=[50], columns=columns)
    assert (rules(turned), warnings(turned)) == (["S-1 requires S-2"], "")


def test_a_count_is_no_tick_and_a_title_no_warning():
    assert len(srp.load(FAULTS / "completed-as-count.csv", budgets=[50]).requirements) == 3
    assert not warnings(srp.load(FAULTS / "title-like-a-warning.csv", budgets=[50]))


def test_a_sheet_that_is_its_own_previous_plan_pins_nothing(tmp_path):
    sheet = FAULTS / "own-previous.csv"
    command("solve", sheet, "--budgets", "5,5", "--previous", sheet, "-o", tmp_path / "p.json")
    assert json.loads((tmp_path / "p.json").read_bytes())["assignment"] == {"a": "R1", "b": "R2"}


@pytest.mark.parametrize(("tracker", "rows"), [("redmine", 500), ("linear", 250), ("linear", 2000), ("jira", 1000)])
def test_an_export_that_ends_at_its_trackers_limit_is_doubted(read, tracker, rows):
    lines = ["ID,Title,Estimate", *(f"K-{at},Item {at},2" for at in range(rows))]
    assert "cut an export short" in warnings(read(*lines, tracker=tracker))
    assert "cut an export short" not in warnings(read(*lines[:-1], tracker=tracker))


@pytest.mark.parametrize(
    ("text", "causes"),
    [
        ("Title,Size\nLogin,Mouse\nSearch,Dog\n", ["no budgets", "no estimate can be read in 'Mouse' and 'Dog'"]),
        ("Title,Web estimate,App estimate\nA,3,2\nB,5,1\n", ["no budgets", "may each hold the estimates"]),
        ("Title,Priority\nA,High\nB,Low\n", ["no budgets", "no column of costs"]),
    ],
)
def test_a_refusal_lists_every_problem_and_ends_with_a_command_that_works(tmp_path, text, causes):
    written(tmp_path / "our backlog.csv", text)
    refused = command("check", "our backlog.csv", cwd=tmp_path)
    assert refused.returncode == 2 and all(cause in refused.stderr for cause in causes)
    program, *arguments = shlex.split(refused.stderr.splitlines()[-1])
    assert (program, command(*arguments, cwd=tmp_path).returncode) == ("srp", 0)
