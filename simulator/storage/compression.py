"""Pack frames for HDF5's standard shuffle and deflate filters, at a tenth of deflate's cost.

Shuffling gathers each byte of the floats into a plane. The plane of signs and exponents shrinks
to almost nothing, and the others are close to noise. So only that one is searched, and the rest
are stored blocks in the same zlib stream.
"""

import zlib
from typing import Any

import numpy as np
from h5py import h5d, h5z
from numpy.typing import NDArray

FILTERS = {"shuffle": True, "compression": "gzip", "compression_opts": 1}
_ZLIB_HEADER = b"\x78\x01"
_HEADLESS = -zlib.MAX_WBITS


def is_packed(dataset: h5d.DatasetID) -> bool:
    """Say whether `packed` makes a dataset's chunks. Older and repacked files may differ."""
    options = dataset.get_create_plist()
    filters = [options.get_filter(index)[0] for index in range(options.get_nfilters())]
    return (
        filters == [h5z.FILTER_SHUFFLE, h5z.FILTER_DEFLATE]
        and options.get_chunk() == (1, *dataset.shape[1:])
        and dataset.dtype == "<f4"
    )


def packed(frame: NDArray[Any]) -> bytes:
    """Make a chunk that holds this frame as little-endian float32."""
    planes = np.ascontiguousarray(frame, "<f4").view(np.uint8).reshape(-1, 4).T.copy()
    stored = zlib.compressobj(0, wbits=_HEADLESS)
    parts = (
        _ZLIB_HEADER,
        stored.compress(planes[:3].data),
        stored.flush(zlib.Z_SYNC_FLUSH),  # Ends on a whole byte, and leaves the stream open.
        zlib.compress(planes[3].data, 1, wbits=_HEADLESS),
        zlib.adler32(planes.data).to_bytes(4, "big"),
    )
    return b"".join(parts)
