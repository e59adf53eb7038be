"""A run's input files: read once, checksummed, and portable to workers that cannot see them."""

import hashlib
import os
from collections import OrderedDict
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from sunworth import notes
from sunworth.errors import InputError

T = TypeVar("T")

MAX_FILE_BYTES = 2 * 1024**3
_MEMO_ENTRIES = 128
_BUNDLED = Path(__file__).parent


class InMemory:
    """A pandas object that stands where a file would, identified by its content."""

    PREFIX = "<pandas "

    def __init__(self, data: pd.Series | pd.DataFrame) -> None:
        self.data = data.copy()
        names = list(data.columns) if isinstance(data, pd.DataFrame) else [data.name]
        digest = hashlib.sha256(repr((names, data.index.dtype)).encode())
        digest.update(pd.util.hash_pandas_object(data).to_numpy().tobytes())
        self.sha256 = digest.hexdigest()
        self.name = f"{self.PREFIX}{type(data).__name__} {self.sha256[:12]}>"

    def __repr__(self) -> str:
        return self.name

    def __hash__(self) -> int:
        return hash(self.sha256)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, InMemory) and other.sha256 == self.sha256


UNKNOWN_TERMS = (
    "the network was solved with a constraint, an objective or options that are not known here. "
    "Pass a constraint as `extra_functionality`."
)


class Extension(NamedTuple):
    """A user's functions, which every network of a run passes through."""

    extend: Callable[[Any], object] | None = None
    """Gets the network, and adds to it or changes it."""
    extra_functionality: Callable[[Any, Any], object] | None = None
    """Gets the network and its snapshots once the linopy model is built, as in PyPSA."""


class Inputs:
    """File contents, and whatever is derived from them, shared by all cases of a run."""

    def __init__(self, extension: Extension | None = None) -> None:
        self.extension = extension if extension and any(extension) else None
        self._contents: dict[str, bytes] = {}
        self._bundled = _BUNDLED
        self._memo: OrderedDict[Hashable, tuple[Any, list[notes.Note]]] = OrderedDict()
        self.checksums: dict[str, str] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_memo": OrderedDict()}

    def add(self, source: Path | InMemory, key: str = "") -> None:
        """Take a source in, so that it is checksummed and travels with this object."""
        if isinstance(source, InMemory):
            self.checksums[source.name] = source.sha256
        else:
            self.content(source, key)

    def content(self, path: Path, key: str = "") -> bytes:
        """The bytes of a file, as they were when first asked for."""
        name = self._name(path)
        if name not in self._contents:
            try:
                if path.stat().st_size > MAX_FILE_BYTES:
                    limit = f"{MAX_FILE_BYTES / 1024**3:g} GiB"
                    raise InputError(f"{path} is larger than {limit}. Cut it down.", key)
                self._contents[name] = path.read_bytes()
            except OSError as error:
                mend = "Paths are relative to the scenario file."
                raise InputError(f"cannot read {path}: {error.strerror}. {mend}", key) from None
            self.checksums[name] = hashlib.sha256(self._contents[name]).hexdigest()
        return self._contents[name]

    def _name(self, path: Path) -> str:
        """A bundled file has one name, wherever this machine or a worker has the package."""
        name = str(path)
        for folder in (self._bundled, _BUNDLED):
            if name.startswith(f"{folder}{os.sep}"):
                return f"sunworth/data/{path.relative_to(folder).as_posix()}"
        return name

    def memo(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, once per key, with its notes. Callers must not change the value."""
        entry = self._memo.get(key)
        if entry is None:
            with notes.collect() as made:
                entry = self._memo[key] = compute(), made
            if len(self._memo) > _MEMO_ENTRIES:
                self._memo.popitem(last=False)
        else:
            self._memo.move_to_end(key)
        notes.replay(entry[1])
        return entry[0]
