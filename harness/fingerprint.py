"""Digests of code, so that a row is reused only while the code that made it is unchanged."""

import ast
import functools
import hashlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from solvers.registry import BUNDLED

PROJECT = Path(__file__).resolve().parents[1]


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def digest_files(files: Iterable[Path]) -> str:
    return digest(*sorted(hashlib.sha256(file.read_bytes()).digest() for file in files))


def imported_files(start: Path, root: Path) -> list[Path]:
    """The file, and every module under `root` that it imports, directly or not."""
    found, waiting = {start}, [start]
    while waiting:
        for file in _imports(waiting.pop(), root):
            if file not in found:
                found.add(file)
                waiting.append(file)
    return sorted(found)


def module_file(name: str, root: Path) -> Path | None:
    stem = root.joinpath(*name.split("."))
    return next((f for f in (stem / "__init__.py", Path(f"{stem}.py")) if f.is_file()), None)


@functools.cache
def module_digest(name: str) -> str:
    """The digest of one of our modules. One that reads the registry may call any solver."""
    start = module_file(name, PROJECT)
    files = imported_files(start, PROJECT) if start else []
    if PROJECT / "solvers" / "registry.py" in files:
        starts = filter(None, (module_file(solver_module(other), PROJECT) for other in BUNDLED))
        files += [file for other in starts for file in imported_files(other, PROJECT)]
    return digest_files(set(files))


def solver_module(name: str) -> str:
    return "solvers." + name.replace("-", "_")


def _imports(file: Path, root: Path) -> Iterator[Path]:
    for level, module, names in _import_statements(file.read_bytes()):
        base = file.parents[min(level, len(file.parents)) - 1] if level else root
        members = [module_file(f"{module}.{name}".lstrip("."), base) for name in names]
        yield from filter(None, members)
        if not (members and all(members)) and (whole := module_file(module, base)):
            yield whole


@functools.lru_cache(maxsize=512)
def _import_statements(source: bytes) -> list[tuple[int, str, list[str]]]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []  # Loading the file will say what is wrong with it.
    statements: list[tuple[int, str, list[str]]] = []
    for node in nodes:
        if isinstance(node, ast.Import):
            statements += [(0, alias.name, []) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            statements.append((node.level, node.module or "", [a.name for a in node.names]))
    return statements
