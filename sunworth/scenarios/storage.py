"""Writing a result's files so that a folder never holds half of one, and reading them back."""

import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr
from filelock import FileLock, Timeout

from sunworth.errors import InputError
from sunworth.networks.base import quiet

if TYPE_CHECKING:
    import pypsa

FORMAT_VERSION = 1
RESULTS, NETWORK, PDF = "results.nc", "network.nc", "summary.pdf"
JOURNAL, _LOCK, _ASIDE = ".finished-cases", ".lock", ".writing-"

Writer = Callable[[Path], object]


def check_writable(folder: Path) -> None:
    """Fail before the solving rather than after it."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"cannot write to {folder}: {existing} is not a writable folder.")


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Report a full disk and the like without a traceback."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror or error}.") from None


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Have the folder to oneself. The system frees the lock if the process is killed."""
    check_writable(folder)
    is_new = not folder.exists()
    lock = FileLock(folder / _LOCK, blocking=False)
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            mend = "Wait for it to end, or choose another folder."
            raise InputError(f"another run is writing to {folder}. {mend}") from None
    try:
        for left_by_a_kill in folder.glob(f"{_ASIDE}*"):
            shutil.rmtree(left_by_a_kill, ignore_errors=True)
        yield
    finally:
        # Removed while it is held, so that it is never another run's lock that goes.
        with suppress(OSError):
            (folder / _LOCK).unlink()
        lock.release()
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def write_folder(folder: Path, writers: Mapping[str, Writer]) -> None:
    """Write all files aside, then move them into the locked folder. Other files stay."""
    with writing_to(folder), tempfile.TemporaryDirectory(prefix=_ASIDE, dir=folder) as aside:
        for name, write in writers.items():
            write(Path(aside, name))
        with _uninterrupted():
            # An earlier run's files must never stand beside the new results.
            for name in (NETWORK, PDF):
                (folder / name).unlink(missing_ok=True)
            for name in writers:
                Path(aside, name).replace(folder / name)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C and a polite kill until the block is done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])


def write_dataset(dataset: xr.Dataset, path: Path) -> None:
    encoding: dict[Any, dict[str, Any]] = {
        name: {"zlib": True, "complevel": 1}
        for name, variable in dataset.data_vars.items()
        if variable.dtype.kind == "f" and variable.size > 1000
    }
    # CF allows no missing values in coordinates.
    encoding |= {n: {"_FillValue": None} for n, c in dataset.coords.items() if c.dtype.kind == "f"}
    dataset.to_netcdf(path, engine="netcdf4", encoding=encoding)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def inert(cell: Any) -> Any:
        risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{cell}" if risky else cell

    text = {name: table[name].map(inert) for name in table.select_dtypes(exclude="number")}
    table.assign(**text).rename(columns=inert).to_csv(path, index=False)


def write_network(network: "pypsa.Network", path: Path) -> None:
    with quiet():
        network.export_to_netcdf(path)


def read_dataset(path: Path) -> xr.Dataset:
    if not path.is_file():
        raise InputError(f"{path} does not exist. Name the folder that a run wrote.")
    try:
        dataset = xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is not a readable netCDF file: {error}") from None
    found = dataset.attrs.get("format_version")
    if found is None:
        raise InputError(f"{path} is not a sunworth result: it has no format_version.")
    if int(found) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {found}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade sunworth."
        )
    return dataset.drop_encoding()


def read_network(path: Path) -> "pypsa.Network":
    import pypsa

    with quiet():
        return pypsa.Network(path)
