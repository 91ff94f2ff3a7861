"""Two shortcuts through Numba's internals, each of which is skipped if those have changed."""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import codegen, compiler
from numba.core.runtime import rtsys


class _UnbuiltLibrary(codegen.JITCodeLibrary):
    """Code that is only ever linked into other code, so it is neither optimised nor assembled."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> "_UnbuiltLibrary":
        """Numba asks for this only to call `set_env`."""
        return self

    def set_env(self, *_: object) -> None:
        pass


class _LinkingCompiler(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _UnbuiltLibrary(target.codegen(), "part"), *others)


def linked_only(function: Callable[..., Any], **options: Any) -> Any:
    """A kernel that Python cannot call. Numba would build it alone and again in each caller."""
    replaced = [name for name in vars(_UnbuiltLibrary) if "__" not in name and name != "set_env"]
    if all(hasattr(codegen.JITCodeLibrary, name) for name in replaced):
        options |= {
            "pipeline_class": _LinkingCompiler,
            "no_cpython_wrapper": True,
            "no_cfunc_wrapper": True,
        }
    return numba.njit(function, **options)


def load_without_setting_up(cache: Any) -> None:
    """To load cached code Numba first imports its compiler and SciPy, though it needs neither."""

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    if hasattr(cache, "_load_overload") and hasattr(cache, "_guard_against_spurious_io_errors"):
        cache.load_overload = load
