"""Compiles kernels with Numba, and keeps the machine code between runs.

Numba's own cache lives beside each source file and misses a change in a callee's file. Here the
key is the text of the kernel's module and of every solver module that it imports, so a change is
always noticed, and every copy of the same sources shares one compile.
"""

import ast
import contextlib
import hashlib
import inspect
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching, codegen, compiler, types
from numba.core.registry import cpu_target
from numba.core.targetconfig import ConfigStack
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

Function = TypeVar("Function", bound=Callable[..., Any])

PACKAGE = "planning.solver"


def kernel(function: Function) -> Function:
    """Compile on the first call and cache on disk. Callable from Python and from kernels."""
    compiled: Any = numba.njit(nogil=True, error_model="numpy")(function)
    if compiled is not function and (folder := cache_folder()):
        compiled._cache = _KernelCache(function, folder)
    return cast(Function, compiled)


def inner_kernel(function: Function) -> Function:
    """Compile as a part of the kernels that call it; from Python it runs as plain Python.

    It counts no references, which makes calls cheap, so it can neither make nor return an array.
    Pass its arguments by position.
    """
    compiled = cache(partial(_compile_inner, function))

    class Signature(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, argument_types: Any, _: Any) -> Any:
            return compiled(tuple(map(types.unliteral, argument_types))).signature

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = compiled(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, arguments)

    infer_global(function, types.Function(Signature))
    return function


def compile_within_kernels(*modules: ModuleType) -> None:
    """Make an inner kernel of each function that these plain modules define."""
    for module in modules:
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                inner_kernel(function)


@cache
def cache_folder() -> Path | None:
    """Return the first folder that can be written, or None: then every process compiles anew."""
    chosen = os.environ.get("TANKROUTE_CACHE_DIR")
    for base in filter(None, (chosen, platformdirs.user_cache_dir("tankroute", appauthor=False))):
        folder = Path(base) / "kernels"
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


@cache
def fingerprint(source: Path) -> str:
    """Hash a file, the solver files that it imports at any depth, and Numba's version."""
    found, waiting = {source}, [source]
    while waiting:
        new = set(_imported_files(waiting.pop())) - found
        found |= new
        waiting += new
    digest = hashlib.sha256(numba.__version__.encode())
    for text in sorted(file.read_bytes() for file in found):
        digest.update(text)
    return digest.hexdigest()[:20]


@cache
def _imported_files(source: Path) -> tuple[Path, ...]:
    """A source that is missed would leave stale machine code in use, so that is an error."""
    files = []
    for module, members in _imports(source):
        if not f"{module}.".startswith(f"{PACKAGE}."):
            continue
        if not (file := _source_of(module)):
            raise ImportError(f"{source} imports {module}, whose source file cannot be found.")
        files += [file, *filter(None, (_source_of(f"{module}.{name}") for name in members))]
    return tuple(files)


def _imports(source: Path) -> Iterator[tuple[str, list[str]]]:
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.Import):
            yield from ((alias.name, []) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            if node.level or not node.module:
                raise ImportError(f"{source} must use absolute imports, since kernels rest on it.")
            yield node.module, [alias.name for alias in node.names]


def _source_of(module: str) -> Path | None:
    """Look where Python found the package itself, so that it may lie anywhere."""
    inside = module.removeprefix(PACKAGE).split(".")
    paths = (Path(folder, *inside) for folder in sys.modules[PACKAGE].__path__)
    files = (file for path in paths for file in (path / "__init__.py", path.with_suffix(".py")))
    return next((file for file in files if file.is_file()), None)


class _InnerLibrary(codegen.JITCodeLibrary):
    """Leaves optimising and emitting code to the outermost kernel. Numba would do both again at
    every level of calls, which takes several times as long."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _compile_inner(function: Callable[..., Any], argument_types: tuple[Any, ...]) -> Any:
    flags: Any = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model = False, "numpy"
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _InnerLibrary(target.codegen(), function.__qualname__)
    with ConfigStack().enter(flags.copy()):
        return compiler.compile_extra(
            typing, target, function, argument_types, None, flags, {}, library
        )


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._py_file = function.__code__.co_filename
        self._folder = folder

    def get_cache_path(self) -> str:
        return str(self._folder / self.get_source_stamp())

    def get_source_stamp(self) -> str:
        return fingerprint(Path(self._py_file))

    def get_disambiguator(self) -> str:
        return "kernel"


class _KernelCache(caching.FunctionCache):
    """A cache whose faults (a full disk, a damaged file) cost a compile and nothing more."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        locator = _Locator(function, folder)

        class Located(caching.CompileResultCacheImpl):
            def __init__(self, _: object) -> None:
                self._lineno = function.__code__.co_firstlineno
                self._locator = locator
                self._filename_base = self.get_filename_base(function.__qualname__, "")

        self._impl_class = Located
        super().__init__(function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except (OSError, EOFError, pickle.UnpicklingError):
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)
