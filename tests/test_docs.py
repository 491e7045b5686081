"""Every example in the README and the docs runs, and prints what is shown."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import printed_series
import pytest
from notice_codes import notice_codes
from support import DATA, ROOT, needs_data

import newcomb
from newcomb import cli
from newcomb.plan import keys

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REAL_FILES = {"cds.md": "lbn", "dates.md": "observations"}
MOST_WORDS = 15_500
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def shell(command):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command], env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
    )  # fmt: skip
    assert done.returncode == (2 if done.stdout.startswith("error:") else 0), done.stdout
    return done.stdout


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "(?:console|pycon)")], ids=lambda p: p.name
)
def test_examples(page):
    os.symlink(ROOT / "examples", "examples")
    if folder := REAL_FILES.get(page.name):
        if not DATA.is_dir():
            pytest.skip(needs_data.kwargs["reason"])
        shutil.copytree(DATA / folder, ".", dirs_exist_ok=True, copy_function=shutil.copyfile)
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block):
            printed = shell(command)
            assert doctest.OutputChecker().check_output(shown, printed, FLAGS), (
                f"{command}\n{printed}"
            )
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner(optionflags=FLAGS).run(examples).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
        assert (page.parent / target).exists()


def test_the_comparison_with_the_paper_is_current():
    assert printed_series.table() in (ROOT / "docs" / "paper.md").read_text()


def named_in(page):
    """The words that stand alone between backticks."""
    return set(re.findall(r"`([\w-]+)`", (ROOT / "docs" / page).read_text()))


def first_cells(page):
    cells = re.findall(r"(?m)^\| (.*?) \|", (ROOT / "docs" / page).read_text())
    return set(re.findall(r"`([\w-]+)`", " ".join(cells)))


def test_every_option_is_listed():
    commands = [cli.group.get_command(None, name) for name in cli.COMMANDS]
    options = {
        p.opts[-1] for c in commands for p in c.params if p.opts[-1][0] == "-" and not p.hidden
    }
    assert {word for word in named_in("commands.md") if word[:2] == "--"} == {
        *options,
        "--no-check",
    }


def test_every_public_name_is_in_the_reference():
    listed = re.findall(r"(?m)^::: newcomb\.(\w+)$", (ROOT / "docs" / "python.md").read_text())
    assert {*listed, "__version__"} == set(newcomb.__all__)


def test_the_table_of_keys_is_that_of_the_code():
    assert first_cells("plans.md") == {*keys.KEYS, *keys.COLUMN_KEYS}
    assert set(keys.ROW_KEYS) <= named_in("plans.md")


def test_the_table_of_notices_is_that_of_the_code():
    assert first_cells("notices.md") == notice_codes()


def test_the_manual_stays_short():
    assert sum(len(page.read_text().split()) for page in PAGES) <= MOST_WORDS


def test_the_tour_runs(tmp_path):
    nbclient = pytest.importorskip("nbclient")
    import nbformat

    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path)  # away from any file of ours
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [kind for output in outputs for kind in output.get("data", {})]
    assert shown.count("image/png") == 2 and shown.count("text/html") >= 5
    assert "Fricke 1982" in " ".join(" ".join(o.get("text", "") for o in outputs).split())
