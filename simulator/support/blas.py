import sys
from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager[object]:
    """Keep BLAS to one thread, since on a busy machine more make our small matrices far slower.

    SciPy has a BLAS of its own, which is limited too if `scipy.linalg` was imported first.
    """
    return _thread_pools("scipy.linalg" in sys.modules).limit(limits=1, user_api="blas")


@cache
def _thread_pools(with_scipy: bool) -> ThreadpoolController:
    """Looking for the libraries is slow, so it is only done again when there is one more."""
    return ThreadpoolController()
