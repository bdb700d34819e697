"""Numba's pipeline, less the work that it would do twice.

By itself Numba optimises every function and makes machine code of it, and then does both again in
each caller. Every pass may order a sum anew, so threads, or loading a kernel in place of compiling
it, would change the last bit. Here a kernel is optimised once, and its drivers take it as it is.
"""

from typing import Any, ClassVar

from llvmlite import binding, ir
from numba.core import codegen, compiler


class _Unoptimised(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Before anything is linked in. Unused addresses of Python's objects would bar caching."""
        module.data_layout = self._codegen._data_layout
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_dead_code_elimination_pass()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        pass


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


class _Pasted(_Unoptimised):
    """It becomes no machine code of its own."""

    def add_ir_module(self, module: ir.Module) -> None:
        _mark_loops(module)
        super().add_ir_module(module)

    def _finalize_final_module(self) -> None:
        self._finalized = True
        whole = self._get_module_for_linking()
        # Numba writes to a function's environment at once, so that alone is loaded.
        names = [each.name for each in whole.global_variables if "NumbaEnv" in each.name]
        stub = "\n".join(f'@"{name}" = common global i8* null' for name in names)
        self._codegen._add_module(binding.parse_assembly(stub))


class _Optimised(_Pasted):
    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager(
            opt=3, loop_vectorize=False, slp_vectorize=False
        )
        passes.run(self._final_module, builder)


class Driver(compiler.Compiler):
    library: ClassVar[type[_Unoptimised]] = _Unoptimised

    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class Formula(Driver):
    """It is optimised in the kernel that uses it."""

    library = _Pasted


class Kernel(Driver):
    """Promises LLVM that no array a kernel writes overlaps another argument, as Fortran does."""

    library = _Optimised

    def define_pipelines(self) -> list[Any]:
        self.state.flags.noalias = True
        return super().define_pipelines()
