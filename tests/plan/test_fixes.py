"""Every fix that a notice or an error offers can be applied, and ends it."""

import warnings

import pytest
from case_files import CASES, has_its_places, parts_of
from support import Run

import newcomb
from newcomb.cli import group


def keywords_of(case):
    path, reading, others = parts_of(case)
    context = group.get_command(None, "convert").make_context("", [path, *reading, *others])
    given = {
        name: value
        for name, value in context.params.items()
        if context.get_parameter_source(name).name == "COMMANDLINE"
    }
    return {name: value for name, value in given.items() if name not in ("path", "strict")}


def messages(path, output, keywords):
    """The notices of a conversion, or its error."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", newcomb.NewcombWarning)
        try:
            return newcomb.convert_file(path, output, "fk5", overwrite=True, **keywords).notices
        except newcomb.NewcombError as error:
            return [error]


def with_fix(keywords, fix):
    fixed = keywords | {"source" if key == "from" else key: value for key, value in fix.items()}
    for key in {"ignore", "null"} & keywords.keys() & fix.keys():
        fixed[key] = [*keywords[key], *(fix[key] if isinstance(fix[key], list) else [fix[key]])]
    return fixed


def identity(message):
    return message.code, message.columns


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_each_fix_ends_its_message(folder, case, monkeypatch, tmp_path):
    monkeypatch.chdir(folder)
    path, keywords, output = parts_of(case)[0], keywords_of(case), tmp_path / "out.csv"
    for message in messages(path, output, keywords):
        for fix in message.fixes:
            after = messages(path, output, with_fix(keywords, fix))
            assert identity(message) not in map(identity, after), (str(message), fix)
            assert not {"bad-plan", "bad-option", "no-such-column"} & {m.code for m in after}


@pytest.mark.parametrize(("folder", "case"), [c for c in CASES if "places" in c.values[1]])
def test_the_first_fix_gives_the_known_answer(folder, case, monkeypatch, tmp_path):
    monkeypatch.chdir(folder)
    path, keywords, output = parts_of(case)[0], keywords_of(case), tmp_path / "out.csv"
    for message in messages(path, output, keywords):
        if message.fixes:
            after = messages(path, output, with_fix(keywords, message.fixes[0]))
            assert not any(isinstance(m, Exception) for m in after), (str(message), after)
            assert has_its_places(Run(0, output.read_text(), ""), case), str(message)
