"""The processor that kernels are compiled for, and the loading of their machine code."""

import ctypes
import functools
import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from llvmlite import binding

ENTRY = "entry"
PYTHON_FUNCTIONS = (
    "PyErr_BadArgument",
    "PyErr_Occurred",
    "PyEval_RestoreThread",
    "PyEval_SaveThread",
    "PyFloat_AsDouble",
    "PyNumber_AsSsize_t",
    "PyObject_IsInstance",
    "PyTuple_GetItem",
)
"""All that an entry calls, to read its arguments and to let other threads run."""
_SIGNATURE = ctypes.PYFUNCTYPE(None, ctypes.py_object, ctypes.py_object)


@functools.cache
def processor() -> tuple[str, str, str]:
    """Its system, name and features. Numba's settings for the last two hold here too."""
    features = ""
    with suppress(RuntimeError):  # Not every system tells them.
        features = binding.get_host_cpu_features().flatten()
    name = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES", "" if name == "generic" else features)
    return binding.get_process_triple(), name, features


def target() -> binding.TargetMachine:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    system, name, features = processor()
    kind = binding.Target.from_triple(system)
    reloc = {"x86": "static", "ppc": "pic"}.get(kind.name[:3], "default")
    return kind.create_target_machine(name, features, 3, reloc, "jitdefault", jit=True)


def load(code: bytes) -> Callable[[tuple, type], None]:
    """The entry of an object file. It takes the arguments, and the class of NumPy's arrays."""
    for name in PYTHON_FUNCTIONS:
        address = ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p)
        binding.add_symbol(name, address.value)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target())
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    entry: Any = _SIGNATURE(engine.get_function_address(ENTRY))
    entry.owners = engine, code
    return entry
