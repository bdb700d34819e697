"""Numba's pipeline, as far as LLVM's language and no further.

By itself Numba optimises every function and makes machine code of it, and then does both again in
each caller. Here formulae are pasted into their kernel as they are, and that is optimised once.
"""

import functools
from typing import Any

from llvmlite import binding, ir
from numba.core import codegen, compiler, types
from numba.core.registry import CPUDispatcher, cpu_target

from simulator.kernels.compiler.vectors import FAST_MATH
from simulator.kernels.lanes import FORMULAE

_OPTIONS = {
    "nopython": True,
    "fastmath": set(FAST_MATH),
    "error_model": "numpy",
    "forceinline": True,
    # Without Numba's runtime a kernel cannot allocate, and counts no references.
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}


def translated(function: Any, *kinds: Any) -> Any:
    """Numba's result for a function that takes these types."""
    for each in FORMULAE:
        _introduce(each)
    dispatcher = _dispatcher(function)
    dispatcher.compile(kinds)
    return dispatcher.overloads[kinds]


@functools.cache
def _introduce(formula: Any) -> None:
    cpu_target.typing_context.insert_global(formula, types.Dispatcher(_dispatcher(formula)))


@functools.cache
def _dispatcher(function: Any) -> Any:
    pipeline = _Formula if function in FORMULAE else _Kernel
    return _Dispatcher(function, targetoptions=_OPTIONS, pipeline_class=pipeline)


class _Dispatcher(CPUDispatcher):
    def get_call_template(self, args: Any, keywords: Any) -> Any:
        # Or a formula would be compiled once more for each constant that it is given.
        return super().get_call_template(tuple(map(types.unliteral, args)), keywords)


class _Formula(compiler.Compiler):
    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.library = _Pasted(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()


class _Kernel(_Formula):
    """Promises LLVM that no array a kernel writes overlaps another argument, as Fortran does."""

    def define_pipelines(self) -> list[Any]:
        self.state.flags.noalias = True
        return super().define_pipelines()


class _Pasted(codegen.JITCodeLibrary):
    def add_ir_module(self, module: ir.Module) -> None:
        _mark_loops(module)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        """Only what makes it shorter to paste."""
        module.data_layout = self._codegen._data_layout
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_dead_code_elimination_pass()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        whole = self._get_module_for_linking()
        # Numba writes to a function's environment at once, so that alone is loaded.
        names = [each.name for each in whole.global_variables if "NumbaEnv" in each.name]
        stub = "\n".join(f'@"{name}" = common global i8* null' for name in names)
        self._codegen._add_module(binding.parse_assembly(stub))


def _mark_loops(module: ir.Module) -> None:
    """Have `each` written out, however long it gets, and no loop of unknown length unrolled."""
    for function in module.functions:
        seen = set()
        for block in function.blocks:
            seen.add(block)
            if isinstance(jump := block.terminator, ir.Branch) and jump.operands[0] in seen:
                wish = "full" if hasattr(jump.operands[0], "is_written_out") else "runtime.disable"
                text = module.add_metadata([ir.MetaDataString(module, f"llvm.loop.unroll.{wish}")])
                loop = ir.MDValue(module, [], str(len(module.metadata)))
                loop.operands = loop, text
                jump.set_metadata("llvm.loop", loop)
