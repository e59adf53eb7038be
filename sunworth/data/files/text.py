"""Unpacking and decoding, and the limits on what is read."""

import codecs
import gzip
import io
import unicodedata
import zipfile
import zlib

from sunworth import notes
from sunworth.errors import InputError

MAX_UNPACKED_BYTES = 1024**3
MAX_ROWS = 30_000_000
MAX_COLUMNS = 5_000

_CHUNK_BYTES = 2**24
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


def check_size(name: str, rows: int = 0, columns: int = 0, unpacked_bytes: int = 0) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (unpacked_bytes, MAX_UNPACKED_BYTES, "bytes when unpacked"),
    ):
        if count > limit:
            raise InputError(f"{name} has more than {limit:,} {what}. Cut it down.")


def unpack(content: bytes, name: str) -> bytes:
    """The file inside a gzip or zip archive. Workbooks and all else pass through."""
    check_size(name, unpacked_bytes=len(content))
    try:
        if content.startswith(b"\x1f\x8b"):
            return _gunzip(content, name)
        if content.startswith(b"PK\x03\x04"):
            return _unzip(content, name)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(f"{name} cannot be unpacked ({error}). Fetch it again.") from None
    return content


def _gunzip(content: bytes, name: str) -> bytes:
    chunks: list[bytes] = []
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            chunks.append(chunk)
            check_size(name, unpacked_bytes=sum(map(len, chunks)))
    return b"".join(chunks)


def _unzip(content: bytes, name: str) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(name, unpacked_bytes=sum(member.file_size for member in archive.infolist()))
        members = [member for member in archive.namelist() if not member.endswith("/")]
        if {"[Content_Types].xml", "mimetype"} & set(members):
            return content
        # The DWD packs each station's data with a dozen files that describe it.
        members = [member for member in members if member.startswith("produkt_")] or members
        if len(members) != 1:
            raise InputError(f"{name} holds {len(members)} files. Unpack it, and name one.")
        return archive.read(members[0])


def decode(content: bytes, name: str) -> str:
    """Text with plain line ends and composed accents, from UTF-8, -16, -32 or Windows-1252."""
    encoding = _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        # Accents that are valid UTF-8 show a damaged file, not one in another code page.
        rest = content.decode("utf-8", "ignore")
        if encoding or sum(not letter.isascii() for letter in rest[:100_000]) * 2 > (
            content[:100_000].decode("utf-8", "replace").count("\ufffd")
        ):
            line = content.count(b"\n", 0, error.start) + 1
            what = f"a byte is not valid {error.encoding.upper()}"
            raise InputError(f"{name}:{line}: {what}. Save the file as UTF-8.") from None
        text = content.decode("cp1252", "replace")
        notes.assume(f"{name} is not UTF-8, so it is read as Windows-1252.")
    if text.count("\0", 0, 4096) > 8:
        raise InputError(f"{name} is not text, nor any other known format. Export it as CSV.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.replace("\ufeff", ""))
    # Old DOS programs end a file with Ctrl-Z, and fixed-width exports pad with NUL.
    return text.replace("\0", "").removesuffix("\x1a")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
