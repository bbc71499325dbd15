"""A file of any format, as sheets."""

import gzip
import hashlib
import io
import zlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from premium_addin.cells.limits import MAX_FILE_BYTES
from premium_addin.office.writing import plain_errors
from premium_addin.reading.sources.delimited import read_text
from premium_addin.reading.sources.sheet import File, Sheet
from premium_addin.reading.sources.workbooks import is_workbook, read_workbook
from premium_core import InputError

_GZIP = b"\x1f\x8b\x08"


def read_sheets(path: Path, sheet: str | None, encoding: str | None) -> list[Sheet]:
    """The sheet that is named, or else every visible one."""
    content = packed = content_of(path)
    if content.startswith(_GZIP):
        content = _unpacked(content, path.name)
    if sheet is not None and not is_workbook(content):
        raise InputError("--sheet", f"{path.name} is a text file, and has no sheets")
    # Hashing releases the interpreter's lock, so it costs the user no time.
    with ThreadPoolExecutor(1) as pool:
        digest = pool.submit(hashlib.sha256, packed)
        if is_workbook(content):
            sheets = read_workbook(content, path.name, sheet)
        else:
            sheets = [read_text(content, path.name, encoding)]
    return [replace(one, file=File(path.name, digest.result().hexdigest())) for one in sheets]


def content_of(path: Path) -> bytes:
    with plain_errors("read", path), path.open("rb") as file:
        size = path.stat().st_size
        # A pipe has no size, so read just past the limit to find out.
        content = (
            b"" if size > MAX_FILE_BYTES else file.read(size + 1 if size else MAX_FILE_BYTES + 1)
        )
    if max(size, len(content)) > MAX_FILE_BYTES:
        raise InputError("", f"{path.name} is larger than the limit of {MAX_FILE_BYTES >> 20:,} MB")
    return content


def _unpacked(packed: bytes, name: str) -> bytes:
    """Unpack a .gz file, but no further than the limit, as a small one may hold far more."""
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("", f"{name} is damaged, and cannot be unpacked") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            "", f"{name} unpacks to more than the limit of {MAX_FILE_BYTES >> 20:,} MB"
        )
    return content
