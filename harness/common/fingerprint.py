"""Digests of code, so that a row is reused only while the code that made it is unchanged."""

import ast
import functools
import hashlib
from collections.abc import Container, Iterable, Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from _sumbench_imports import PACKAGES
from solvers.registry import BUNDLED

PROJECT = Path(__file__).resolve().parents[2]


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def digest_files(files: Iterable[Path]) -> str:
    return digest(*sorted(hashlib.sha256(file.read_bytes()).digest() for file in files))


def imported_files(start: Path, root: Path, packages: Container[str] | None = None) -> list[Path]:
    """The file, and every module under `root` that it imports, directly or not.

    Where `root` also holds other people's libraries, `packages` names those to follow.
    """
    found, waiting = {start}, [start]
    while waiting:
        for file in _imports(waiting.pop(), root):
            if file not in found and (packages is None or _package_of(file, root) in packages):
                found.add(file)
                waiting.append(file)
    return sorted(found)


def module_file(name: str, root: Path) -> Path | None:
    stem = root.joinpath(*name.split("."))
    files = [stem / "__init__.py", *(Path(f"{stem}{end}") for end in (*EXTENSION_SUFFIXES, ".py"))]
    return next((file for file in files if file.is_file()), None)


@functools.cache
def module_digest(name: str) -> str:
    """The digest of one of our modules. One that reads the registry may call any solver."""
    files = _our_files(name)
    if PROJECT / "solvers" / "registry.py" in files:
        files += [file for other in BUNDLED.values() for file in _our_files(other.module)]
    return digest_files(set(files))


def _our_files(name: str) -> list[Path]:
    start = module_file(name, PROJECT)
    return imported_files(start, PROJECT, PACKAGES) if start else []


def _package_of(file: Path, root: Path) -> str:
    return file.relative_to(root).parts[0].partition(".")[0] if file.is_relative_to(root) else ""


def _imports(file: Path, root: Path) -> Iterator[Path]:
    for level, module, names in (
        _import_statements(file.read_bytes()) if file.suffix == ".py" else []
    ):
        base = file.parents[min(level, len(file.parents)) - 1] if level else root
        members = [module_file(f"{module}.{name}".lstrip("."), base) for name in names]
        yield from filter(None, members)
        if not (members and all(members)) and (whole := module_file(module, base)):
            yield whole
    # A module runs after its packages do. Ours only gather names, and would tie every solver in.
    if root != PROJECT or _package_of(file, root) not in PACKAGES:
        inside = (folder for folder in file.parents if root in folder.parents)
        yield from (init for folder in inside if (init := folder / "__init__.py").is_file())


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
