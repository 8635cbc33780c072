"""A plain function as a solver: pickled for a worker, and digested so that an edit reruns it.

One that does not pickle the same way twice, as when it uses a class from a notebook, always reruns.
"""

import contextlib
import functools
import io
import site
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from _sumbench_imports import PACKAGES
from harness.common.errors import HarnessError
from harness.common.fingerprint import digest, digest_files, imported_files, module_file
from harness.experiment.program import Program
from solvers.plugins import declared, function_plugin

_CACHED_FUNCTION = type(functools.cache(abs))


def function_program(function: Callable[..., object], guarantee: str | None) -> Program:
    plugin, home = (
        function_plugin(function, guarantee),
        _module_of(getattr(function, "func", function)),
    )
    if not (guarantee or declared(function, "GUARANTEE")):
        advice = f'to promise more, set {plugin.name}.GUARANTEE = "strong"'
        print(f"{plugin.name} is held only to the target; {advice}", file=sys.stderr)
    pickler, digester = _Pickler(home), _Digester(home)
    try:
        with _by_value(home):
            pickled, essence = pickler.pickled(function), digester.pickled(function)
    except Exception as error:
        cause = f"solver {plugin.name} cannot be sent to a worker process ({error})"
        raise HarnessError(f"{cause}; save it in a .py file, and name that") from None
    files = {found for file in digester.files for found in imported_files(file, file.parent)}
    returns = None if plugin.returns == "indices" else plugin.returns
    promises = plugin.guarantee, plugin.partition_only, *filter(None, [plugin.max_bits, returns])
    code = digest(essence, digest_files(files), *promises)
    return Program(
        plugin.name,
        code,
        guarantee=plugin.guarantee,
        partition_only=plugin.partition_only,
        max_bits=plugin.max_bits,
        returns=returns,
        pickled=pickled,
        search_path=tuple(str(Path(folder).absolute()) for folder in sys.path),
    )


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, home: ModuleType | None) -> None:
        self._home, self._stream = home, io.BytesIO()
        super().__init__(self._stream)

    def pickled(self, value: object) -> bytes:
        self.dump(value)
        return self._stream.getvalue()

    def reducer_override(self, value: Any) -> Any:
        # A function under `functools.cache` would go by its name, which means nothing in a worker.
        if type(value) is _CACHED_FUNCTION and _module_of(value) is self._home:
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


class _Digester(_Pickler):
    """Leaves out file names and line numbers, and notes the user's modules that the code needs."""

    def __init__(self, home: ModuleType | None) -> None:
        super().__init__(home)
        self.files: set[Path] = set()

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            # An import inside a function shows only as a name.
            beside = (_own_file(self._home) or Path("notebook").absolute()).parent
            self.files |= {file for name in value.co_names if (file := module_file(name, beside))}
            parts = "code consts names varnames argcount exceptiontable"
            return tuple, ([getattr(value, f"co_{part}") for part in parts.split()],)
        module = value if isinstance(value, ModuleType) else _module_of(value)
        if module is not self._home and (file := _own_file(module)):
            self.files.add(file)
        return super().reducer_override(value)


def _cached(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)


@contextlib.contextmanager
def _by_value(module: ModuleType | None) -> Iterator[None]:
    """Send the function that is in memory, since its file may have changed or may be a script."""
    with contextlib.ExitStack() as undo:
        if module and _own_file(module):
            cloudpickle.register_pickle_by_value(module)
            undo.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _module_of(value: object) -> ModuleType | None:
    return sys.modules.get(str(getattr(value, "__module__", "")))


def _own_file(module: ModuleType | None) -> Path | None:
    """Its file, unless it is ours, Python's or an installed library's."""
    file = Path(getattr(module, "__file__", None) or "")
    if not (module and file.is_file()) or module.__name__.partition(".")[0] in {
        *PACKAGES,
        *sys.stdlib_module_names,
    } - {"__main__"}:
        return None
    libraries = [*site.getsitepackages(), site.getusersitepackages()]
    return None if any(map(file.is_relative_to, libraries)) else file
