"""The decorators for compiled code, with a cache that is safe to share and never stale.

Compiled code cannot create arrays or return them: Python allocates, and kernels fill in. In exchange it
counts no references, so views and named tuples of arrays are free to pass, and it compiles and loads sooner.
Numba reports a breach as "NRT required but not enabled"; sorting and copying between slices allocate too.

Numba's own cache raises where no folder is writable, misses changes to a callee in another file, and keeps an
index that two processes can corrupt. This one has a file per kernel and signature, named by its ingredients.
"""

import functools
import hashlib
import pickle
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, TypeVar, cast

import numpy as np

from patchtour.runtime import background, cache_files, interpreting
from patchtour.runtime.cache_key import ingredients
from patchtour.runtime.compiling import compiling, sheltered

Function = TypeVar("Function", bound=Callable[..., Any])


def _load_numba() -> Any:
    module = import_module("numba")
    module.njit(lambda: None)  # The first use sets up LLVM.
    return module


numba = sheltered(_load_numba)
_cache_failures: list[Exception] = []


def _options(**private: bool) -> dict[str, Any]:
    """Numba's public options, and those of the private ones that it still has. They only save time."""
    known = getattr(getattr(numba.core, "cpu", None), "CPUTargetOptions", None)
    private = {"no_cfunc_wrapper": True, "_nrt": False, **private}
    return {"nogil": True, "error_model": "numpy"} | {
        name: on for name, on in private.items() if hasattr(known, name)
    }


@contextmanager
def _private_api() -> Iterator[None]:
    """The cache rests on parts of Numba that may move. Without them, each process compiles for itself."""
    try:
        yield
    except Exception as error:
        _cache_failures.append(error)
        if len(_cache_failures) == 1:
            warnings.warn(
                f"Compiled code cannot be cached with Numba {numba.__version__} ({type(error).__name__}: "
                f"{error}), so each run compiles again. A newer patchtour or an older Numba would cure that.",
                stacklevel=1,
            )


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Give it arrays of one dtype and layout, and a bounded task."""
    dispatcher = numba.njit(**_options())(function)
    if dispatcher is not function:  # NUMBA_DISABLE_JIT leaves it as it is.
        compiling.declared[_method_of(function)] += 1
        with _private_api():
            dispatcher._cache = _Cache(dispatcher, dispatcher._cache)
        with _private_api():
            dispatcher._compiler.compile = compiling.timed()(dispatcher._compiler.compile)
        with _private_api():
            dispatcher._compile_for_args = functools.partial(
                _first_call, dispatcher, dispatcher._compile_for_args
            )
    return cast(Function, dispatcher)


def subkernel(function: Function) -> Function:
    """Compile a function that only kernels call. Having no Python entry, it compiles in half the time."""
    return cast(Function, numba.njit(**_options(no_cpython_wrapper=True))(function))


def inlined(function: Function) -> Function:
    """A subkernel for an inner loop. A call would copy every field of every array in its named tuples."""
    return cast(Function, numba.njit(**_options(no_cpython_wrapper=True, forceinline=True))(function))


def _method_of(function: Any) -> str:
    """The name of its package among the algorithms."""
    return str(function.__module__.removeprefix("patchtour.algorithms.").partition(".")[0].replace("_", " "))


def _first_call(dispatcher: Any, compiler: Callable[..., Any], /, *args: Any) -> Any:
    """What to call with these arguments, for which this process has no compiled code yet."""
    function, missing = dispatcher.py_func, interpreting.missing_kernels()
    if missing is not None and function.__globals__.get(function.__name__) is dispatcher:
        with _private_api():
            if dispatcher not in missing:
                signature = tuple(map(dispatcher.typeof_pyval, args))
                if not dispatcher._cache.holds(signature):
                    missing[dispatcher] = functools.partial(
                        _compile, function.__module__, function.__name__, signature
                    )
            if dispatcher in missing:
                return interpreting.interpreted(dispatcher)
    compiling.method = method = _method_of(function)
    try:
        # Numba imports the kernel's module. Another thread would wait for ever for an import under way.
        if getattr(function.__globals__.get("__spec__"), "_initializing", False):
            return compiler(*args)
        return sheltered(compiler, *args)
    finally:
        compiling.ready[method] += 1
        compiling.method = None


def _compile(module: str, name: str, signature: Any) -> None:
    getattr(import_module(module), name).compile(signature)


def _saved(name: str) -> bytes | None:
    """A kernel's code, from the cache or as soon as the background process has it."""
    if (data := cache_files.load(name)) is None and background.has_begun(name):
        with compiling.timed():
            data = background.wait_for(name)
    if data is None:
        background.announce(name)
    return data


def _named_tuples(types: Any) -> Iterator[type]:
    """The classes within a signature, which itself shows neither their homes nor their fields."""
    for member in types:
        if isinstance(member, numba.types.BaseNamedTuple):
            yield member.instance_class
        if isinstance(member, numba.types.BaseTuple):
            yield from _named_tuples(member)


class _Cache:
    """What a Numba dispatcher asks of its cache."""

    cache_path = None

    def __init__(self, dispatcher: Any, replaced: Any) -> None:
        self._dispatcher, self._replaced = dispatcher, replaced

    def __getattr__(self, name: str) -> Any:
        return getattr(self._replaced, name)  # Numba's own, which caches nothing.

    def _name(self, signature: Any) -> str:
        function, machine = self._dispatcher.py_func, self._dispatcher.targetctx.codegen().magic_tuple()
        tools = sys.version, numba.__version__, np.__version__, machine, numba.config.BOUNDSCHECK
        recipe = tools, signature, ingredients((self._dispatcher, *_named_tuples(signature)))
        digest = hashlib.sha256(repr(recipe).encode()).hexdigest()
        return f"{function.__module__}.{function.__name__}.{digest[:20]}"

    def holds(self, signature: Any) -> bool:
        return cache_files.load(self._name(signature)) is not None

    def load_overload(self, signature: Any, context: Any) -> Any:
        with _private_api():
            data = _saved(self._name(signature))
            # Finished code needs none of the compiler, which Numba's own cache would load here.
            return data and numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(data))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with _private_api():
            if result.library.has_dynamic_globals:
                return
            *parts, environments = result._reduce()
            # An environment without constants is never read, and loading one imports its module.
            needed = tuple(environment for environment in environments if environment.consts)
            cache_files.save(self._name(signature), numba.core.serialize.dumps((*parts, needed)))
