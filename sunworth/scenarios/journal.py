"""The finished cases of a sweep, appended to one file so that a broken run can go on.

The file starts with the key of its run. Each batch follows as its length, its CRC-32 and an npz
archive of JSON and plain arrays. Nothing is unpickled, so a folder from anyone is safe to resume.
"""

import io
import json
import logging
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sunworth.notes import Note
from sunworth.scenarios.batch import Batch, SolvedCase
from sunworth.scenarios.storage import JOURNAL, writing_to

_FRAME = struct.Struct("<QI")
_log = logging.getLogger(__name__)


class Journal:
    """Call `read` to its end before the first `append`, and hold the folder's lock."""

    def __init__(self, folder: Path, key: str) -> None:
        self._path = folder / JOURNAL
        self._header = f"sunworth cases 1 {key}\n".encode()
        self._sound_bytes = 0

    def read(self) -> Iterator[Batch]:
        """The batches that a run with the same key saved, up to the first damaged one."""
        if not self._path.is_file():
            return
        size = self._path.stat().st_size
        with writing_to(self._path.parent), self._path.open("rb") as stream:
            if stream.read(len(self._header)) != self._header:
                _log.info("Starting afresh: the saved cases had other settings, files or versions.")
                return
            while len(frame := stream.read(_FRAME.size)) == _FRAME.size:
                length, checksum = _FRAME.unpack(frame)
                content = stream.read(min(length, size))
                if not content or zlib.crc32(content) != checksum:
                    return
                self._sound_bytes = stream.tell()
                yield _decoded(content)

    def append(self, batch: Batch) -> None:
        """Failed cases are left out, so that the next run tries them again."""
        cases = {number: case for number, case in batch.cases.items() if not case.error}
        if not cases:
            return
        content = _encoded(Batch(cases, batch.checksums))
        start = b"" if self._sound_bytes else self._header
        with writing_to(self._path.parent):
            if start:
                self._path.unlink(missing_ok=True)
            with self._path.open("ab") as stream:
                stream.truncate(self._sound_bytes)
                self._sound_bytes += stream.write(
                    start + _FRAME.pack(len(content), zlib.crc32(content)) + content
                )


def _encoded(batch: Batch) -> bytes:
    arrays: list[np.ndarray] = []

    def stored(variable: xr.DataArray) -> list[Any]:
        values = variable.to_numpy()
        is_object = values.dtype == object
        # A time that came from a worker may carry dtype metadata, of which NumPy would warn.
        arrays.append(values.astype(str) if is_object else values.view(values.dtype.str))
        return [variable.dims, len(arrays) - 1, is_object, variable.attrs]

    def described(details: xr.Dataset) -> list[dict[Any, list[Any]]]:
        groups = (details.data_vars, details.coords)
        return [{name: stored(group[name]) for name in group} for group in groups]

    cases = [
        [number, case.summary, case.notes, case.details is not None and described(case.details)]
        for number, case in batch.cases.items()
    ]
    index = json.dumps([cases, batch.checksums], default=lambda value: value.tolist())
    buffer = io.BytesIO()
    np.savez(buffer, *arrays, index=np.frombuffer(index.encode(), np.uint8), allow_pickle=False)
    return buffer.getvalue()


def _decoded(content: bytes) -> Batch:
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:

        def variable(dims: list[str], at: int, is_object: bool, attrs: dict) -> xr.Variable:
            values = archive[f"arr_{at}"]
            return xr.Variable(dims, values.astype(object) if is_object else values, attrs)

        def dataset(groups: list[dict[str, list[Any]]]) -> xr.Dataset:
            data, coords = ({n: variable(*v) for n, v in group.items()} for group in groups)
            return xr.Dataset(data, coords)

        cases, checksums = json.loads(archive["index"].tobytes())
        solved = {
            number: SolvedCase(
                summary, dataset(groups) if groups else None, (*map(Note._make, made),)
            )
            for number, summary, made, groups in cases
        }
    return Batch(solved, checksums)
