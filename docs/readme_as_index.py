"""A hook for MkDocs: the README is the first page of the site."""

import re
from pathlib import Path

from mkdocs.structure.files import File


def on_files(files, config):
    text = (Path(config.config_file_path).parent / "README.md").read_text(encoding="utf-8")
    # The site holds only the manual, so a link to another file of the repository becomes text.
    text = re.sub(r"\[([^\]]+)\]\((?!docs/)[^)]+\)", r"\1", text).replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=text))
    return files
