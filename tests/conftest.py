import gc

import pytest
from hypothesis import settings
from support import Run, write

import newcomb
from newcomb import cli

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # as the command does: with every library loaded, a collection is slow


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    newcomb.configure()


@pytest.fixture
def run(capsysbinary):
    """Run the command in this process. Text is split at spaces; a list is taken as it is."""

    def command(*parts):
        words = [
            str(word)
            for part in parts
            for word in (
                part.split()
                if isinstance(part, str)
                else part
                if isinstance(part, list)
                else [part]
            )
        ]
        with pytest.raises(SystemExit) as stop:
            cli.run(words)
        out, err = capsysbinary.readouterr()
        return Run(stop.value.code, out.decode(), err.decode())

    return command


@pytest.fixture
def convert_text(run):
    return lambda content, *more, name="in.txt": run("convert", write(name, content), *more)
