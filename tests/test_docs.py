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
from support import DATA, ROOT, needs_data

import newcomb
from newcomb import cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REAL_FILES = {"first-catalogue.md": "lbn", "dates.md": "observations", "match.md": "layouts"}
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


def test_the_reference_names_every_option_and_public_name():
    reference = (ROOT / "docs" / "reference.md").read_text()
    commands = [cli.group.get_command(None, name) for name in cli.COMMANDS]
    options = {
        p.opts[-1] for c in commands for p in c.params if p.opts[-1][0] == "-" and not p.hidden
    }
    missing = [
        word
        for word in (*options, *newcomb.__all__)
        if not re.search(rf"{word}(?![\w-])", reference)
    ]
    assert missing == []
