import zlib

import h5py
import numpy as np
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays

from simulator.storage.compression import FILTERS, is_packed, packed


@given(arrays(np.uint32, array_shapes(min_dims=2, max_dims=2, max_side=9)))
def test_hdf5_unpacks_every_bit_of_any_frame(bits):
    with h5py.File("memory", "w", driver="core", backing_store=False) as file:
        shape = (1, *bits.shape)
        frames = file.create_dataset("eta", shape, "<f4", chunks=shape, **FILTERS)
        assert is_packed(frames.id)
        frames.id.write_direct_chunk((0, 0, 0), packed(bits.view(np.float32)))
        np.testing.assert_array_equal(frames[0].view(np.uint32), bits)


def test_a_large_smooth_frame_loses_a_fifth_of_its_size_and_nothing_else():
    x, y = np.meshgrid(np.linspace(0, 5, 400), np.linspace(0, 2, 300))
    frame = (1e-3 * np.sin(x + 0.3) * np.cos(y * x)).astype("<f4")
    chunk = packed(frame)
    assert len(chunk) < 0.8 * frame.nbytes
    planes = np.frombuffer(zlib.decompress(chunk), np.uint8).reshape(4, -1)
    assert planes.T.tobytes() == frame.tobytes()
