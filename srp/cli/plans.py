"""The commands that make, check and show a plan."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import srp
from srp.cli.messages import print_notice, print_result
from srp.cli.reading import PATH, pairs_of, reads_instance
from srp.errors import InputError, NoPlanError
from srp.model.labels import title_of
from srp.model.notices import counted

if TYPE_CHECKING:
    from srp.model.instance import Instance


def search_options(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option("--threads", type=int, default=1, show_default=True, help="For the solvers auto and exact.")(
        command
    )
    command = click.option(
        "--time-limit", type=float, metavar="SECONDS", help="10 by default, unless evaluations stop it."
    )(command)
    return click.option("--seed", type=int, default=1, show_default=True)(command)


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    jira = "A CSV with which Jira's importer sets each issue's Fix Version."
    command = click.option("--jira-csv", "for_jira", metavar="FILE", type=PATH, help=jira)(command)
    kinds = "A .json, .csv, .xlsx, .html or .md file. Repeatable."
    return click.option("-o", "--output", "outputs", type=PATH, multiple=True, help=kinds)(command)


def solver_options(command: Callable[..., None]) -> Callable[..., None]:
    """Which solver plans, for how long, and how close to a previous plan."""
    solvers = "auto (the default), exact, aco, acs, ga, sa, greedy, random, hill-climbing, or a Python file."
    tolerance = "Make the fewest moves that keep the value within this of the best. 1 by default."
    options: list[Callable[[Any], Any]] = [
        click.option("--solver", default="auto", metavar="NAME", help=solvers),
        search_options,
        click.option("--evaluations", type=int, help="1000 by default, for the other solvers."),
        click.option("--param", "parameters", multiple=True, metavar="NAME=VALUE", help="A parameter of the solver."),
        click.option("--previous", metavar="PLAN", type=PATH, help="Stay close to this plan: JSON, CSV or a workbook."),
        click.option("--tolerance", metavar="PERCENT", help=tolerance),
        click.option(
            "--max-moves", metavar="N", help="In place of a tolerance: the most value within this many moves."
        ),
        click.option(
            "--freeze", metavar="RELEASE", help="Keep the releases up to this one as the previous plan has them."
        ),
    ]
    for option in reversed(options):
        command = option(command)
    return command


@click.command()
@click.argument("file", type=PATH)
@solver_options
@output_options
@reads_instance
def solve(
    file: Path,
    instance: "Instance",
    parameters: tuple[str, ...],
    outputs: tuple[Path, ...],
    for_jira: Path | None,
    **settings: Any,
) -> None:
    """Plan FILE: an instance, a spreadsheet or a tracker's export."""
    from srp.api.results import assess
    from srp.cli.plan_table import print_plan, print_plan_summary
    from srp.cli.terminal import watching
    from srp.cli.writing import check_plan_files, write_plan_files

    check_plan_files(instance, outputs, for_jira, file, *filter(None, [settings["previous"]]))
    with watching(instance):
        plan = srp.solve(instance, parameters=pairs_of(parameters, "--param"), **settings)
    write_plan_files(instance, plan, outputs, for_jira=for_jira)
    (print_plan_summary if outputs else print_plan)(assess(instance, plan))


@click.command()
@click.argument("file", type=PATH)
@click.argument("plan_file", metavar="[PLAN]", type=PATH, required=False)
@reads_instance
def check(file: Path, instance: "Instance", plan_file: Path | None) -> None:
    """Check FILE, or give the objective of a PLAN (JSON, CSV or a workbook) and name each rule that it breaks."""
    from srp.formats.load_plan import load_plan
    from srp.model.dates import late_items
    from srp.model.numbers import decimal_text, plain
    from srp.model.plan import positions_of
    from srp.model.scoring import objective

    if plan_file is None:
        sizes = map(len, (instance.requirements, instance.releases, instance.clients, instance.rules))
        counts = ", ".join(map(counted, sizes, ("item", "release", "client", "rule")))
        return print_result(f"{file} is a valid instance: {counts}.")
    plan = load_plan(plan_file, instance)
    positions, broken = positions_of(instance, plan.assignment), srp.check(instance, plan)
    value = objective(instance, positions)
    if plan.objective is not None and plan.objective != plain(value):
        print_notice(f"{plan_file}: it states the objective {plan.objective}, which is out of date.")
    print_result(*(f"{each.kind}: {each}" for each in broken), f"objective {decimal_text(value)}")
    print_result(*(f"{title_of(instance, name)} misses its due date." for name in late_items(instance, positions)))
    if broken:
        advice = "For the nearest plan that keeps every rule, give it to solve as --previous."
        raise NoPlanError(f"{plan_file} breaks {counted(len(broken), 'rule')}. {advice}")
    print_result("The plan keeps every rule.")


def print_mismatches(plan_file: Path, instance: "Instance") -> None:
    """Say how the backlog has changed since the plan was made. A plan that does not fit at all is refused later."""
    from srp.formats.load_plan import load_plan
    from srp.report.plan.changes import mismatch_lines

    with suppress(InputError):
        print_notice(*mismatch_lines(instance, load_plan(plan_file, instance)))


@click.command()
@click.argument("file", type=PATH)
@click.argument("plan_file", metavar="PLAN", type=PATH)
@output_options
@reads_instance
def report(file: Path, instance: "Instance", plan_file: Path, outputs: tuple[Path, ...], for_jira: Path | None) -> None:
    """Write a PLAN for FILE as one page, or in another format."""
    from srp.api.results import valid_plan
    from srp.cli.writing import check_plan_files, write_plan_files

    if not (outputs or for_jira):
        raise click.UsageError("Missing option '-o' / '--output'.")
    check_plan_files(instance, outputs, for_jira, file, plan_file)
    print_mismatches(plan_file, instance)
    write_plan_files(instance, valid_plan(instance, plan_file), outputs, ".html", for_jira)
