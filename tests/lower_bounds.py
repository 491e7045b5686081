"""Print pip's constraints that hold each dependency of the product at its lower bound."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
extras = (v for k, v in project["optional-dependencies"].items() if k not in ("dev", "test"))
for needs in (project["dependencies"], *extras):
    for need in needs:
        print(re.sub(r"(?:\[.*\])?>=([0-9.]+).*", r"==\1", need))
