"""The reader of every suffix that no plugin claims.

Many programs write .bin and .h5 files, and two plugins may not claim one suffix. These formats are
therefore read here, which leaves their suffixes free for a plugin to take over.
"""

from pathlib import Path

from moorwise import Record
from moorwise_records.channels import Channel, Reader
from moorwise_records.riflex import RIFLEX
from moorwise_records.sima import SIMA
from moorwise_records.simo import SIMO
from moorwise_records.tabular import TABLE

_BY_SUFFIX = {".bin": RIFLEX, ".tda": SIMO, ".h5": SIMA, ".hdf5": SIMA}
_SNIFFED_BYTES = 65_536


def _reader(path: Path) -> Reader:
    reader = _BY_SUFFIX.get(path.suffix.lower())
    return reader if reader and not _is_text(path) else TABLE


def _is_text(path: Path) -> bool:
    """Tell text by its lack of NUL bytes, which each of the binary formats has near its start."""
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            start = file.read(_SNIFFED_BYTES)
    except OSError:  # The reader says why.
        return False
    return b"\n" in start and b"\0" not in start


def _read(path: Path, channel: str, **options: str | None) -> Record:
    return _reader(Path(path)).read(path, channel, **options)


def _channels(path: Path, **options: str | None) -> list[Channel]:
    return list(_reader(Path(path)).channels(path, **options))


FALLBACK = Reader(_read, _channels)
