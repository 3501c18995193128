"""An HDF5 file that may come from anyone. Each dataset's size and storage are checked before it is read."""

import io
import math
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from typing import Any, Self

import numpy as np

from adequa.formats.readers.extras import using
from adequa.formats.readers.hdf5_heaps import objects_in
from adequa.formats.readers.limits import MOST_BYTES, MOST_CELLS, MOST_COLUMNS
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import File
from adequa.model.arrays import Floats
from adequa.model.errors import InputError, Problem

# A value that never changes is kept once. So this limit on all the datasets together bounds time, and not memory.
MOST_NUMBERS = 100 * MOST_CELLS
MOST_VARYING = MOST_BYTES // 8
MOST_DEVICES = 10 * MOST_COLUMNS
_MOST_CHUNKS = 1_000_000
_MOST_CHUNK_BYTES = MOST_BYTES // 4
_MOST_RECORD_BYTES = 1024
_BLOCK_CELLS = 2**20
# The library takes kilobytes for each chunk that one read touches.
_BLOCK_CHUNKS = 1024
# HDF5's numbers for the filters that are taken, in the order in which they are applied.
_SHUFFLE, _DEFLATE, _CHECKSUM = _FILTERS = (2, 1, 3)


class Hdf5File:
    def __init__(self, file: File) -> None:
        import h5py

        self.name = file.name
        self._data = file.data
        # This refuses a damaged heap of texts, in which the library would hang.
        objects_in(file)
        self._root = h5py.File(io.BytesIO(file.data), "r")
        self._numbers = 0
        self._varying = 0
        self._opened: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._root.close()

    def fault(self, path: str, message: str) -> InputError:
        return InputError(Problem(self.name, path, message))

    def attribute(self, name: str) -> str | int | float:
        """Returns a single number or text of the root group."""
        import h5py

        with self._reading(name):
            if name not in self._root.attrs:
                raise self.fault(name, "is missing")
            stored = self._root.attrs.get_id(name)
            if stored.shape not in ((), (1,)) or not (
                stored.dtype.kind in "iuf" or h5py.check_string_dtype(stored.dtype)
            ):
                raise self.fault(name, "must be one number or one text")
            value = np.asarray(self._root.attrs[name]).item()
            return value.decode() if isinstance(value, bytes) else value

    def has(self, path: str) -> bool:
        with self._reading(path):
            return self._find(path) is not None

    def unread(self) -> list[str]:
        """Lists what was never opened, in the root group and in the groups that were."""
        with self._reading("/"):
            groups = sorted({path.split("/")[0] for path in self._opened})
            others = [name for name in self._root if name not in groups]
            inside = [f"{group}/{name}" for group in groups for name in self._root[group]]
            return [ascii(path)[1:-1][:80] for path in others + inside if path not in self._opened]

    def records(self, path: str, fields: Sequence[str]) -> list[dict[str, str]]:
        """Reads a list of compound values whose fields are text."""
        with self._reading(path):
            dataset = self._dataset(path)
            names = dataset.dtype.names or ()
            if dataset.ndim != 1 or not set(fields) <= set(names):
                raise self.fault(path, f"must be a list of records with {', '.join(fields)}")
            check_rows(f"{self.name}: {path}", len(dataset))
            if len(dataset) > MOST_DEVICES:
                raise self.fault(path, f"has more than the limit of {MOST_DEVICES:,} rows")
            # Text of variable length is stored apart, where its size cannot be known before it is read.
            is_fixed = all(dataset.dtype[name].kind == "S" for name in names)
            if not is_fixed or dataset.dtype.itemsize > _MOST_RECORD_BYTES:
                raise self.fault(path, f"must hold text of fixed length, at most {_MOST_RECORD_BYTES:,} bytes a row")
            self._check_storage(path, dataset)
            return [{name: row[name].split(b"\0")[0].decode().strip() for name in fields} for row in dataset[()]]

    def vector(self, path: str, count: int) -> Floats:
        with self._reading(path):
            return self._of_numbers(path, (count,))[()].astype(float)

    def columns(self, path: str, steps: int, count: int, kept_steps: int) -> list[Floats]:
        """Reads a table of time steps by devices, and returns a column for each device.

        A column that never changes has one value. Any other counts as `kept_steps` values against the limit.
        """
        with self._reading(path):
            dataset = self._of_numbers(path, (steps, count))
            first = np.zeros(count)
            varies = np.zeros(count, dtype=bool)
            for rows, devices in _blocks(dataset):
                block = dataset[rows, devices].astype(float)
                if rows.start == 0:
                    first[devices] = block[0]
                varies[devices] |= (block != first[devices]).any(axis=0)
            self._varying += int(varies.sum()) * kept_steps
            if self._varying > MOST_VARYING:
                raise self.fault(path, f"brings the file past the limit of {MOST_VARYING:,} numbers that vary in time")
            found = [np.empty(steps) if varies[one] else first[one : one + 1] for one in range(count)]
            for rows, devices in _blocks(dataset):
                if varies[devices].any():
                    block = dataset[rows, devices]
                    for one in np.flatnonzero(varies[devices]):
                        found[devices.start + one][rows] = block[:, one]
            return found

    @contextmanager
    def _reading(self, path: str) -> Iterator[None]:
        with using("h5py", "pras", f"{self.name}: {path}", "part of a PRAS file"):
            yield

    def _find(self, path: str) -> Any:
        """Returns the object or None. A link is never followed, since it could lead to another file."""
        import h5py

        found = self._root
        for name in path.split("/"):
            if not isinstance(found, h5py.Group) or not found.id.links.exists(name.encode()):
                return None
            if found.id.links.get_info(name.encode()).type != h5py.h5l.TYPE_HARD:
                raise self.fault(path, "is a link to another place or file, which is not followed")
            found = found[name]
        return found

    def _dataset(self, path: str) -> Any:
        import h5py

        dataset = self._find(path)
        if not isinstance(dataset, h5py.Dataset):
            raise self.fault(path, "is missing" if dataset is None else "must be a dataset")
        if dataset.is_virtual or dataset.external:
            raise self.fault(path, "is virtual or is stored in another file, which is not read")
        self._opened.add(path)
        return dataset

    def _of_numbers(self, path: str, shape: tuple[int, ...]) -> Any:
        import h5py

        dataset = self._dataset(path)
        if dataset.shape != shape:
            raise self.fault(path, f"has the shape {dataset.shape}, where timestep_count and _core give {shape}")
        # A damaged description of the type, such as another exponent bias, would be converted to other numbers.
        is_plain = dataset.dtype.kind in "iuf" and dataset.dtype.itemsize <= 8
        if not is_plain or dataset.id.get_type() != h5py.h5t.py_create(dataset.dtype):
            raise self.fault(path, "must hold integers or floating-point numbers of a standard type")
        self._numbers += math.prod(shape)
        if self._numbers > MOST_NUMBERS:
            raise self.fault(path, f"brings the file past the limit of {MOST_NUMBERS:,} numbers")
        self._check_storage(path, dataset)
        return dataset

    def _check_storage(self, path: str, dataset: Any) -> None:
        """HDF5 reads what was never written as zeros, and inflates a chunk without limit. Both are refused here."""
        if dataset.chunks is None:
            if dataset.id.get_storage_size() != dataset.nbytes or dataset.nbytes > len(self._data):
                raise self.fault(path, "declares values that the file does not hold")
            return
        settings = dataset.id.get_create_plist()
        filters = [settings.get_filter(place)[0] for place in range(settings.get_nfilters())]
        if filters != [number for number in _FILTERS if number in filters]:
            raise self.fault(path, "uses a filter other than shuffle, gzip and Fletcher32")
        chunk_bytes = math.prod(dataset.chunks) * dataset.dtype.itemsize
        corners = [range(0, size, step) for size, step in zip(dataset.shape, dataset.chunks, strict=True)]
        count = math.prod(map(len, corners))
        self._numbers += count * math.prod(dataset.chunks) - dataset.size
        if chunk_bytes > _MOST_CHUNK_BYTES or count > _MOST_CHUNKS or self._numbers > MOST_NUMBERS:
            raise self.fault(path, "has chunks that pass the limit on their size or their number")
        if dataset.id.get_num_chunks() != count:
            raise self.fault(path, "declares values that the file does not hold")
        sizes: list[int] = []
        dataset.id.chunk_iter(lambda chunk: sizes.append(chunk.size))
        if sum(sizes) > len(self._data):
            raise self.fault(path, "declares values that the file does not hold")
        for corner in product(*corners):
            skipped, stored = dataset.id.read_direct_chunk(corner)
            applied = [number for place, number in enumerate(filters) if not skipped >> place & 1]
            if _CHECKSUM in applied:
                stored = stored[:-4]
            if _DEFLATE in applied:
                stored = zlib.decompressobj().decompress(stored, chunk_bytes + 1)
            if len(stored) != chunk_bytes:
                raise self.fault(path, "has a chunk that does not unpack to its declared size")


def _blocks(dataset: Any) -> Iterator[tuple[slice, slice]]:
    """Yields the rows and columns of blocks of whole chunks, the earliest rows first."""
    steps, count = dataset.shape
    high, wide = dataset.chunks or (1, max(count, 1))
    chunks = max(1, _BLOCK_CELLS // (high * wide))
    if dataset.chunks:
        chunks = min(chunks, _BLOCK_CHUNKS)
    across = max(1, min(chunks, math.ceil(count / wide)))
    high *= chunks // across
    wide *= across
    for row, column in product(range(0, steps, high), range(0, count, wide)):
        yield slice(row, row + high), slice(column, column + wide)
