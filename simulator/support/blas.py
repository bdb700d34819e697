"""Keeping BLAS to one thread."""

from contextlib import AbstractContextManager
from functools import cache

import scipy.linalg  # noqa: F401  Loads SciPy's own BLAS, so that it is limited too.
from threadpoolctl import ThreadpoolController

_thread_pools = cache(ThreadpoolController)


def one_thread() -> AbstractContextManager[object]:
    """Our matrices are small. On a busy machine BLAS's threads make them tens of times slower."""
    return _thread_pools().limit(limits=1, user_api="blas")
