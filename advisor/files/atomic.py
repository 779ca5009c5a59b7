"""Write a file whole or not at all, and never over an input."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from secrets import token_hex

from advisor.files.text import refuse


def write_file(path: Path, data: bytes) -> Path:
    draft = None
    try:
        if path.is_dir():
            raise refuse("this is a folder; name a file to write", path)
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a pipe or a device cannot be replaced
            return path
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.with_name(f".advisor-{token_hex(6)}.tmp").open("xb") as file:
            draft = Path(file.name)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise refuse(f"cannot be written: {error.strerror}", path) from None
    finally:
        if draft is not None:
            draft.unlink(missing_ok=True)
    return path


def protect(inputs: Iterable[str | os.PathLike[str] | None], *outputs: Path | None) -> None:
    """Raise if writing an output would replace one of the inputs."""
    for source in (Path(source) for source in inputs if source is not None):
        for output in outputs:
            if output and output.exists() and source.exists() and output.samefile(source):
                raise refuse("this is an input; choose another name for the output", output)
