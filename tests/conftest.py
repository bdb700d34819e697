"""Settings for the whole suite."""

import gc
import os
import signal

from hypothesis import settings

# Tests run side by side, so BLAS's idle threads would spin on a core that another test wants.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A shell starts a background job with SIGINT ignored, and the tests of stopping need it heard.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

pytest_plugins = ["support.fixtures"]


def pytest_collection_finish():
    """Spare the garbage collector from searching every imported library, time and again."""
    gc.freeze()
