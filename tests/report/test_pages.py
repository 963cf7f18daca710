import re
import shutil
import subprocess

import pytest

from srp.report.study.page import write_report
from srp.report.study.table_files import write_tables
from tests.helpers import written
from tests.study.fake_study import analysis_of, tuned

HOSTILE = r"=<script>document.title='x'</script> $\frac{a$ 50% #1 & a_b"
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex to compile the tables")


def page_of(analysis, folder, formats=()):
    write_report(analysis, {"formats": formats, "width": 10}, folder, folder / "report.html")
    return (folder / "report.html").read_text()


def typeset(folder, options="twocolumn"):
    """Put every table into one paper, and return LaTeX's log."""
    inputs = "".join(rf"\input{{{path.name}}}" for path in sorted(folder.glob("*.tex")))
    start = rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}\begin{{document}}Text."
    written(folder / "paper.ltx", rf"{start}{inputs}\end{{document}}")
    command = ["pdflatex", "-draftmode", "-halt-on-error", "-interaction=nonstopmode", "paper.ltx"]
    latex = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    assert latex.returncode == 0, latex.stdout[-500:]
    return latex.stdout.decode(errors="replace")


def test_a_users_names_stay_text_in_a_study(tmp_path):
    analysis = analysis_of({"aco": 200, "ga": 100}, names=(HOSTILE, "[b]"), best_known={HOSTILE: 1})
    write_tables(analysis, tmp_path)
    page = page_of(analysis, tmp_path, ["pdf"])
    assert "<script>" not in page and "The paper&#39;s claims" in page
    assert (tmp_path / "table01-instances.csv").read_text().splitlines()[1].startswith("'=")
    assert (tmp_path / "significance.pdf").read_bytes().startswith(b"%PDF")
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex to compile the tables")
    assert "Overfull" not in typeset(tmp_path)


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
def test_a_users_report_with_failures_opens_with_its_conclusion_and_folds_the_rest(tmp_path):
    results = {"aco": 200, "ga": lambda at: [None] * 5 if at else 100, "sa": [None] * 5}
    tuning = {"ga": tuned([{"mutation": 1 / at} for at in range(1, 80)], method="optuna")}
    page = page_of(analysis_of(results, recipes={"a": None}, tuning=tuning), tmp_path, ["svg"])
    opening, _, folded = re.sub(r'src="[^"]*"', "", page).partition('<details class="section">')
    assert "aco has the best mean rank" in opening and "25 runs found no plan" in opening and "<table" not in opening
    assert "It found no plan." in folded and "srp 1.0, numpy 2.4" in folded and "<b>200.0</b>" in folded
    assert "paper" not in opening + folded
    assert {"boxes", "convergence", "convergence-time", "targets"} < {path.stem for path in tmp_path.glob("*.svg")}


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
def test_a_report_is_made_when_the_only_run_fails(tmp_path):
    analysis = analysis_of({"x": [None]}, ["a"], facts={"best_found": None})
    write_tables(analysis, tmp_path)
    assert "No run found a plan" in page_of(analysis, tmp_path)


@needs_latex
@pytest.mark.parametrize("options", ["twocolumn,a4paper", "twocolumn,12pt"])
def test_wide_and_long_tables_fit_a_paper_in_two_columns(tmp_path, options):
    names = ["W" * 90, *(f"I_500.50.20.20.{number}" for number in range(71))]
    results = {"M" * 60: 10**7 + 1, **{f"ga-plain-start-first-fit-{at}": 10**7 - at for at in range(11)}}
    analysis = analysis_of(results | {"fails": [None, -5, 1, 2, 3]}, names, bound=2 * 10**7, facts={"greedy": 10**7})
    write_tables(analysis, tmp_path)
    assert not re.findall(r"Overfull.*|Float too large.*", typeset(tmp_path, options))
    medians = (tmp_path / "medians.tex").read_text()
    assert medians.count(r"\textbf{10,000,001.0}") == medians.count(r"\textbf") == 72
    assert len(re.findall(r"[ {$][\d,]+\.0\b", medians)) == 72 * 13 * 3
