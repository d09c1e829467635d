"""Bytes in and out: bounded reads, unpacking, and writes that never leave half a file."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from rws_ref.problem.errors import InputError, printable, require

PathLike: TypeAlias = str | os.PathLike[str]
MAX_BYTES = 200 * 2**20
TOO_LARGE = f"larger than the limit of {MAX_BYTES >> 20} MiB"


class LineError(InputError):
    """A fault on one line of a file."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)

    def __str__(self) -> str:
        return "line {}: {}".format(*self.args)


def name_of(path: PathLike) -> str:
    """A file's name, for a message."""
    return "standard input" if path == "-" else printable(os.fspath(path))


@contextmanager
def about(path: PathLike) -> Iterator[None]:
    """Put a file's name before any error that comes of using it."""
    name = name_of(path)
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from error


def read_bytes(path: PathLike) -> bytes:
    """A file's content, or standard input's for `-`."""
    if path == "-":
        return _bounded(sys.stdin.buffer)  # type: ignore[arg-type]
    with open(path, "rb") as file:
        return _bounded(file)


def unpacked(data: bytes) -> bytes:
    """The content of gzip, xz or bz2 data, known by its first bytes. Other data is unchanged."""
    if not data.startswith((b"\x1f\x8b", b"\xfd7zXZ\0", b"BZh")):
        return data
    import bz2  # here, to keep `import rws_ref` quick
    import gzip
    import lzma
    import zlib

    try:
        if data.startswith(b"\xfd"):
            return _unxz(data)
        opener = bz2.open if data.startswith(b"BZh") else gzip.open
        with opener(io.BytesIO(data), "rb") as stream:
            return _bounded(stream)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"the compressed data is damaged or truncated ({error})") from None


def require_writable(path: PathLike) -> None:
    """Fail now, before the work, if `write_atomically` would fail afterwards."""
    with about(path):
        target = Path(path)
        require(not target.is_dir(), "is a directory")
        require(not target.exists() or os.access(target, os.W_OK), "is not writable")
        if not _is_device(target):
            scratch = _scratch(target.resolve())
            scratch.touch()
            scratch.unlink()


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace a file in one step: a reader, or a crash, sees the old content or the new."""
    data = content.encode() if isinstance(content, str) else content
    with about(path):
        if _is_device(Path(path)):
            Path(path).write_bytes(data)
            return
        target = Path(path).resolve()
        scratch = _scratch(target)
        try:
            with open(scratch, "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)


def _is_device(path: Path) -> bool:
    """A terminal, a pipe or the null device is written to, never replaced."""
    return path.is_char_device() or path.is_fifo()


def _scratch(target: Path) -> Path:
    return target.with_name(f".rws-ref-{os.urandom(6).hex()}.tmp")


def _bounded(stream: io.BufferedIOBase) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(2**20):
        content.write(chunk)
        require(content.tell() <= MAX_BYTES, TOO_LARGE)
    return content.getvalue()


def _unxz(data: bytes) -> bytes:
    """`lzma.open` has no limit on the memory that a stream's header may ask for."""
    import lzma

    content = io.BytesIO()
    while data := data.lstrip(b"\0"):
        decoder = lzma.LZMADecompressor(memlimit=MAX_BYTES)
        while not decoder.eof:
            if decoder.needs_input and not data:
                raise EOFError("it ends early")
            content.write(decoder.decompress(data, 2**20))
            require(content.tell() <= MAX_BYTES, TOO_LARGE)
            data = b""
        data = decoder.unused_data
    return content.getvalue()
