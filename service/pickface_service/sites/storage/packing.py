"""Arrays and documents as compressed values: Arrow's stream format, with zstd."""

from collections.abc import Mapping
from typing import Any

import msgspec
import numpy as np
import pyarrow as pa

from pickface.runtime.arrays import Array
from pickface.runtime.collector import collector_paused

_COMPRESSED = pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)
_IN_THIS_THREAD = pa.ipc.IpcReadOptions(use_threads=False)


def pack(arrays: Mapping[str, Array]) -> bytes:
    """One row with a list for each, so that their lengths may differ."""
    lists = [pa.LargeListArray.from_arrays([0, len(array)], pa.array(array)) for array in arrays.values()]
    row, sink = pa.record_batch(lists, names=list(arrays)), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, row.schema, options=_COMPRESSED) as writer:
        writer.write_batch(row)
    return sink.getvalue().to_pybytes()


def unpack(packed: bytes) -> dict[str, Array]:
    """The arrays are read-only."""
    row = pa.ipc.open_stream(packed, options=_IN_THIS_THREAD).read_next_batch()
    return {name: row[name].values.to_numpy(zero_copy_only=False) for name in row.schema.names}


def pack_text(text: bytes) -> bytes:
    return pack({"text": np.frombuffer(text, dtype=np.uint8)})


def unpack_text(packed: bytes) -> bytes:
    return unpack(packed)["text"].tobytes()


def pack_document(document: Any) -> bytes:
    return pack_text(msgspec.json.encode(document))


def unpack_document(packed: bytes) -> Any:
    with collector_paused():
        return msgspec.json.decode(unpack_text(packed))


def widened(array: Array, length: int, filler: float = np.nan) -> Array:
    """A copy, with this for the items or faces that the site has gained since it was stored."""
    return np.concatenate([array, np.full(length - len(array), filler, dtype=array.dtype)])
