"""Files to problems, in stages: bytes, typed cells, located tables, a reading, a problem.

docs/input-files.md describes what is read.
"""

import inspect
from collections.abc import Callable
from dataclasses import fields
from typing import Any, Literal, ParamSpec, Protocol, cast, overload

from patchtour.io.options import DECLARED, File, Options, Table
from patchtour.io.reader import read_all, read_one, read_tour
from patchtour.model import Changeovers, Furnace, NoWaitFlowShop, Workload

__all__ = ["Options", "read", "read_all", "read_one", "read_tour"]

AnyProblem = Changeovers | Furnace | NoWaitFlowShop | Workload
Keywords = ParamSpec("Keywords")


class ReadFunction(Protocol[Keywords]):
    """What `read` returns, as far as a type checker can tell that from its keywords."""

    @overload
    def __call__(self, path: File, *, kind: Literal["workload"], **options: Any) -> Workload: ...
    @overload
    def __call__(self, path: File, *, changeovers: Table, **options: Any) -> Workload: ...
    @overload
    def __call__(self, path: File, *, lines: Table | int, **options: Any) -> Workload: ...
    @overload
    def __call__(self, path: File, *, start: Any, **options: Any) -> Workload: ...
    @overload
    def __call__(self, path: File, *, kind: Literal["changeovers"], **options: Any) -> Changeovers: ...
    @overload
    def __call__(self, path: File, *, jobs: Any, **options: Any) -> Changeovers: ...
    @overload
    def __call__(self, path: File, *, kind: Literal["furnace"], **options: Any) -> Furnace: ...
    @overload
    def __call__(self, path: File, *, kind: Literal["flowshop"], **options: Any) -> NoWaitFlowShop: ...
    @overload
    def __call__(self, path: File, *, cyclic: bool, **options: Any) -> AnyProblem: ...
    @overload
    def __call__(self, path: File, *args: Keywords.args, **options: Keywords.kwargs) -> AnyProblem: ...


def _with_keywords_of(_: Callable[Keywords, Options]) -> Callable[[Any], ReadFunction[Keywords]]:
    """Name each option in a function's signature and in its docstring."""

    def decorated(function: Any) -> ReadFunction[Keywords]:
        types = {each.name: each.type for each in fields(Options) if each.name in DECLARED}
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
            for name, annotation in (types | {"cyclic": bool | None}).items()
        ]
        signature = inspect.signature(function)
        path, others = signature.parameters.values()
        function.__signature__ = signature.replace(parameters=[path, *keywords, others])
        if function.__doc__:
            explained = "".join(f"{name}\n    {declared.help}\n" for name, declared in DECLARED.items())
            function.__doc__ = inspect.cleandoc(function.__doc__).replace(
                "**options\n",
                f"{explained}cyclic\n    `cyclic=False` is another way to say `open=True`.\n**options\n",
            )
        return cast(ReadFunction[Keywords], function)

    return decorated


@_with_keywords_of(Options)
def read(path: File, **options: Any) -> AnyProblem:
    """The problem in a file, or in a DataFrame.

    Parameters
    ----------
    path
        A file's name, an open file, "-" for standard input, or a DataFrame of pandas or Polars.
    **options
        The command's options of reading, with underscores for hyphens. A DataFrame may stand for any file.
        With `kind="workload"`, or with any option that only `patchtour schedule` has, the file is read as
        that command reads it.

    Returns
    -------
    Changeovers, Furnace, NoWaitFlowShop or Workload
        Its `reading` says how each sheet and column was read, and what was left out.

    Raises
    ------
    InputError
        If the file cannot be read, or could mean two things. The message names the place, and any
        option that settles it.

    Examples
    --------
    >>> read("paint-changeovers.csv", jobs="paint-orders.csv", open=True)
    <Changeovers: 18 jobs, path>
    """
    return cast(AnyProblem, read_one(path, Options.of(options)))
