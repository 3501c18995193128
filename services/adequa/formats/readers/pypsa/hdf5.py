"""The variables of a netCDF-4 file, which is HDF5, read so that a hostile file reaches neither disk nor much memory."""

import math
import struct
import zlib
from typing import Any

import numpy as np

from adequa.formats.readers.archives import Allowance
from adequa.formats.readers.hdf5_heaps import Objects
from adequa.formats.readers.limits import MOST_CELLS, MOST_COLUMNS
from adequa.formats.readers.pypsa.network import fault
from adequa.formats.readers.text import File
from adequa.model.cancellation import while_wanted

# HDF5's numbers for the filters that it has built in. Any other would make it look for a plugin.
_DEFLATE, _SHUFFLE, _CHECKSUM = 1, 2, 3
# A text of variable length is stored as its length, the address of a global heap, and its index in that heap.
_TEXT_REFERENCE = struct.Struct("<IQI")
_BYTES_PER_VALUE = 8


class Variables:
    def __init__(self, file: File, root: Any, heap_objects: Objects) -> None:
        import h5py

        self._file = file
        self._root = root
        self._allowance = Allowance(len(file.data))
        self._heap_objects = heap_objects
        if len(root) > MOST_COLUMNS:
            raise fault(file.name, "", f"has more than the limit of {MOST_COLUMNS:,} variables")
        self.names: list[str] = sorted(root)
        for name in self.names:
            if not isinstance(root.get(name, getlink=True), h5py.HardLink):
                raise fault(self.where(name), "", "is a link to another place or file, which is not followed")

    def where(self, name: str) -> str:
        return f"{self._file.name}, variable {name}"

    def shape(self, name: str) -> tuple[int, ...]:
        return tuple(self._dataset(name).shape)

    def attribute(self, name: str, attribute: str) -> Any:
        """Returns a text or a single number, or None. The name "/" stands for the file itself."""
        attributes = self._root[name].attrs
        if attribute not in attributes or math.prod(attributes.get_id(attribute).shape or ()) != 1:
            return None
        value = np.asarray(attributes[attribute]).item()
        return value.decode(errors="replace") if isinstance(value, bytes) else value

    def values(self, name: str) -> np.ndarray:
        """Returns numbers as floats, with NaN where one is missing, and texts as objects."""
        import h5py

        dataset = self._dataset(name)
        where = self.where(name)
        count = math.prod(dataset.shape)
        if count > MOST_CELLS:
            raise fault(where, "", f"has more than the limit of {MOST_CELLS:,} values")
        self._allowance.spend(where, count * max(dataset.dtype.itemsize, _BYTES_PER_VALUE))
        text = h5py.check_string_dtype(dataset.dtype)
        if text and text.length is None:
            return np.array(self._texts(dataset, where, count), dtype=object).reshape(dataset.shape)
        if dataset.dtype.kind not in "fiubS":
            raise fault(where, "", "holds neither numbers nor text")
        if dataset.chunks:
            self._check_chunks(dataset, where)
        stored = np.asarray(dataset[()])
        return _fixed_texts(stored) if text else self._unpacked(name, stored)

    def _dataset(self, name: str) -> Any:
        import h5py

        if name not in self.names:
            raise fault(self.where(name), "", "is missing")
        dataset = self._root[name]
        if not isinstance(dataset, h5py.Dataset):
            raise fault(self.where(name), "", "is not an array")
        if dataset.is_virtual or dataset.external:
            raise fault(self.where(name), "", "keeps its values in another file, which is not opened")
        return dataset

    def _unpacked(self, name: str, stored: np.ndarray) -> np.ndarray:
        """Applies netCDF's conventions for missing values and for packed ones."""
        fill, scale, offset = (self.attribute(name, key) for key in ("_FillValue", "scale_factor", "add_offset"))
        numbers = stored.astype(float)
        if fill is not None:
            numbers[stored == fill] = np.nan
        return numbers * (1 if scale is None else scale) + (offset or 0)

    def _check_chunks(self, dataset: Any, where: str) -> None:
        """HDF5 takes memory for a whole chunk, and inflates it to any size, whatever the dataset's shape says."""
        chunk_bytes = math.prod(dataset.chunks) * dataset.dtype.itemsize
        self._allowance.spend(where, max(0, chunk_bytes - dataset.nbytes))
        properties = dataset.id.get_create_plist()
        filters = [properties.get_filter(place)[0] for place in range(properties.get_nfilters())]
        if [code for code in filters if code != _CHECKSUM] not in ([], [_SHUFFLE], [_DEFLATE], [_SHUFFLE, _DEFLATE]):
            raise fault(where, "", "is compressed with something other than zlib; export it with zlib or without")
        chunks: list[Any] = []
        dataset.id.chunk_iter(chunks.append)
        needed = math.prod(-(-size // step) for size, step in zip(dataset.shape, dataset.chunks, strict=True))
        if len(chunks) != needed:
            raise fault(where, "", "is damaged: some of its values were never written")
        most_bytes = chunk_bytes + 4 * len(filters)
        for chunk in while_wanted(chunks):
            packed = self._file.data[chunk.byte_offset : chunk.byte_offset + chunk.size]
            is_deflated = _DEFLATE in filters and not chunk.filter_mask >> filters.index(_DEFLATE) & 1
            size = len(zlib.decompressobj().decompress(packed, most_bytes + 1)) if is_deflated else len(packed)
            if len(packed) < chunk.size or not chunk_bytes <= size <= most_bytes:
                raise fault(where, "", "is damaged: a chunk does not have the size that it declares")

    def _texts(self, dataset: Any, where: str, count: int) -> list[str]:
        """These are read here, since HDF5 takes memory for whatever length the file claims."""
        if not count:
            return []
        if (first := dataset.id.get_offset()) is None:
            raise fault(where, "", "holds text that is not stored in one piece, as PyPSA stores it")
        data = self._file.data
        texts = []
        for place in while_wanted(range(count)):
            length, address, index = _TEXT_REFERENCE.unpack_from(data, first + place * _TEXT_REFERENCE.size)
            start, size = self._heap_objects.get((address, index), (0, 0)) if length else (0, 0)
            if size != length:
                raise fault(where, "", f"is damaged: text {place + 1} is not where the file says")
            self._allowance.spend(where, length)
            texts.append(data[start : start + length].decode(errors="replace").replace("\xa0", " ").strip())
        return texts


def _fixed_texts(stored: np.ndarray) -> np.ndarray:
    """A character array has a row for each text."""
    texts = [b"".join(row) for row in stored.tolist()] if stored.ndim == 2 else stored.tolist()
    return np.array([text.decode(errors="replace").strip() for text in texts], dtype=object)
