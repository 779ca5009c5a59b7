"""`advisor init`."""

from pathlib import Path

from advisor.files.atomic import write_file
from advisor.files.library import TEMPLATES, Named


def init(folder: Named = ".") -> dict[Path, bool]:
    """Copy the starter files. Each path maps to False if a file was there, which is kept."""
    copied = {}
    for template in sorted(TEMPLATES.rglob("*.*"), key=lambda path: (len(path.parts), path)):
        target = Path(folder) / template.relative_to(TEMPLATES)
        copied[target] = not (target.exists() or target.is_symlink())
        if copied[target]:
            write_file(target, template.read_bytes())
    return copied
