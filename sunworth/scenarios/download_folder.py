"""The folder that a download writes: whole, or not at all."""

import gzip
import shutil
from contextlib import suppress
from pathlib import Path
from textwrap import fill

from jinja2 import Environment, StrictUndefined

from sunworth.errors import InputError

SCENARIO = "scenario.yaml"


def render(name: str, **values: object) -> bytes:
    template = Path(__file__).with_name(f"download_{name}.yaml.jinja").read_text(encoding="utf-8")
    environment = Environment(
        undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters["comment"] = lambda text: fill(
        " ".join(text.split()), 100, initial_indent="# ", subsequent_indent="#   "
    )
    return environment.from_string(template).render(**values).encode()


def prepare(folder: Path) -> None:
    """Fail before the first request, and never overwrite what a user may have edited."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise InputError(f"{folder} is not empty. Name another folder with --out.")
    except OSError as error:
        raise _unwritable(folder, error) from None


def write(folder: Path, files: dict[str, bytes]) -> None:
    # The requests took minutes, in which the folder may have been filled.
    prepare(folder)
    try:
        for name, content in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            packed = name.endswith(".gz")
            (folder / name).write_bytes(gzip.compress(content, 6, mtime=0) if packed else content)
    except BaseException as error:
        for path in {folder / Path(name).parts[0] for name in files}:
            with suppress(OSError):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
        if isinstance(error, OSError):
            raise _unwritable(folder, error) from None
        raise


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"cannot write to {folder}: {error.strerror}. Set --out.")
