"""Finding a file, reading its bytes, and decoding them as text."""

import codecs
import gzip
import io
import json
import os
import re
import zlib
from contextlib import suppress
from pathlib import Path

from windpm_core.errors import InputError
from windpm_core.tables import limits
from windpm_core.wording import nearest

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
GUESSED_ENCODING = "cp1252"


def resolve_path(folder: Path, text: str) -> Path:
    """Turn a path from a manifest into a `Path`. The file need not exist.

    Args:
        folder: The folder that a relative path starts from: the one that `Source.load` receives.
        text: The path as the user wrote it, with slashes or backslashes. A leading `~` is the home folder.

    Returns:
        The path below `folder`, or the path itself if it is absolute.

    Raises:
        InputError: The path leads nowhere and holds a control character, which TOML made of a backslash.
    """
    path = folder / os.path.expanduser(text.strip().replace("\\", "/"))  # noqa: PTH111 (Path's raises on ~nobody)
    if (control := re.search(r"[\x00-\x1f]", text.strip())) and not os.path.lexists(split_sheet(path)[0]):
        written, escape = (json.dumps(each, ensure_ascii=False) for each in (text, control[0]))
        raise InputError(
            f"{written}: no such file, since TOML reads {escape} as a control character; "
            "write a Windows path in 'single quotes' or with /"
        )
    return path


def split_sheet(path: Path) -> tuple[Path, str | None]:
    """Split `book.xlsx#power` into the file and the sheet's name. The name is None if the path gives no sheet."""
    match = re.fullmatch(r"(.+?\.(?:xls[xmb]?|ods|numbers))#(.+)", path.name, re.IGNORECASE)
    return (path.with_name(match[1]), match[2]) if match else (path, None)


def read_text(path: Path) -> str:
    """Read a text file in UTF-8, UTF-16, UTF-32 or Windows-1252, with Unix line ends and no byte-order mark."""
    return re.sub(r"\r+\n?", "\n", decoded(read_bytes(Path(path)), path)[0])


def read_bytes(path: Path) -> bytes:
    """Read a file, and decompress it if it is gzipped."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: {_why_no_file(path)}")
        limits.check_size(path, path.stat().st_size, limits.FILE_BYTES, "bytes")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        # The size stored in a gzip file may be wrong, so a first pass measures it without keeping the data.
        with gzip.open(io.BytesIO(data)) as stream:
            limits.check_size(path, stream.seek(limits.UNPACKED_BYTES + 1), limits.UNPACKED_BYTES, "bytes unpacked")
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: is a damaged gzip file ({error})") from None


def decoded(data: bytes, path: Path, encoding: str | None = None, *, advice: str = "") -> tuple[str, str]:
    """Return the text and the encoding that was used.

    `encoding` applies only if the data is not Unicode. `advice` ends the message about data that is not text.
    """
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    chosen = marked or ("utf-8" if _is_utf8(data) else encoding or _legacy_encoding(data))
    try:
        text = data.decode(chosen)
    except UnicodeError as error:
        if marked or not _BINARY.search(data[:4096].decode("latin-1")):
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{path}: line {line} is not valid {chosen}; save the file as UTF-8") from None
        text = "\0"
    if _BINARY.search(text):
        raise InputError(f"{path}: is not a text file{advice}")
    # Concatenated files have byte-order marks in the middle, and DOS files end with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a"), chosen


def _is_utf8(data: bytes) -> bool:
    with suppress(UnicodeDecodeError):
        return data.isascii() or bool(data.decode())
    return False


def _legacy_encoding(data: bytes) -> str:
    """Guess the encoding of data that is not valid UTF-8.

    Data that is partly UTF-8 is damaged. It gets "utf-8", so that decoding fails instead of garbling the valid part.
    """
    return "utf-8" if re.search(rb"\xc3[\x80-\xbf]|\xe2[\x80\x82][\x80-\xbf]", data) else GUESSED_ENCODING


def _unmarked_utf16(data: bytes) -> str | None:
    """Detect UTF-16 without a byte-order mark: in Latin text, every second byte is zero."""
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) * 4 > len(data[:400]):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _why_no_file(path: Path) -> str:
    if path.exists():
        return "is a folder, not a file" if path.is_dir() else "is not an ordinary file"
    beside = [entry.name for entry in path.parent.iterdir() if entry.is_file()] if path.parent.is_dir() else []
    match = nearest(path.name, beside, cutoff=0.75)
    return "no such file" + (f"; did you mean '{match}'?" if match else "")
