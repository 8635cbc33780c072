"""A solver as an experiment names it, resolved without running any of its code."""

import dataclasses
import glob
import importlib.util
import itertools
import json
import os
import shutil
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path

from harness.common.errors import HarnessError
from harness.common.fingerprint import (
    digest,
    digest_files,
    imported_files,
    module_digest,
    module_file,
)
from harness.experiment.functions import function_program
from harness.experiment.program import Load, Program, as_flags
from harness.experiment.schema import SolverEntry, read_solvers, spell_settings
from harness.experiment.sweeps import swept
from solvers.plugins import ENTRY_POINT_GROUP, find_solver, names_a_program
from solvers.registry import BUNDLED


@dataclass(frozen=True)
class NamedSolver:
    """`method` is the solver whatever its options, and `label` tells its variants apart.

    `files` are the user's own, relative to the program's folder; a cluster is sent them.
    """

    label: str
    method: str
    options: str
    program: Program
    files: tuple[str, ...] = ()

    @property
    def load(self) -> Load:
        """An executable's options are in its command already."""
        return Load(self.program, {} if self.program.command else json.loads(self.options or "{}"))

    @property
    def cores(self) -> int:
        threads = json.loads(self.options or "{}").get("threads", 1)
        return max(1, threads) if isinstance(threads, int) else 1


def labelled_solvers(experiment: Path) -> dict[str, SolverEntry]:
    """The solvers of an experiment file, by the names that its rows would carry."""
    entries: dict[str, SolverEntry] = {}
    for named in read_solvers(experiment):
        for entry in swept(named, experiment.parent):
            if entries.setdefault(label := _label(entry), entry) != entry:
                raise HarnessError(f"two solvers are called {label}; give one a label")
    return entries


def entry_named(name: str, experiment: str | None) -> Load:
    """What `--solver` names, with its options."""
    if experiment is None and names_a_program(name):
        return resolve(SolverEntry.model_validate(name), Path.cwd()).load
    if experiment is None:
        return Load(Program(name, digest=""), {})
    entries = labelled_solvers(Path(experiment))
    if name not in entries:
        raise HarnessError(f"{experiment} has no solver {name!r}; it has {', '.join(entries)}")
    return resolve(entries[name], Path(experiment).absolute().parent).load


def resolve(entry: SolverEntry, folder: Path) -> NamedSolver:
    try:
        options = json.dumps(entry.options, sort_keys=True) if entry.options else ""
    except TypeError as error:
        raise HarnessError(f"the options of {entry.name} must be plain values: {error}") from None
    files: list[Path]
    if entry.function:
        program, files = function_program(entry.function, entry.guarantee), []
    elif entry.words:
        program, files = _executable(entry, folder)
    elif entry.name in BUNDLED:
        program, files = Program(entry.name, module_digest(BUNDLED[entry.name].module)), []
    elif entry.name.endswith(".py"):
        path = user_file(entry.name, folder, "solver")
        files = imported_files(path, path.parent)
        program = Program(path.name, digest_files(files), str(path.parent))
    else:
        program, files = Program(entry.name, _installed_digest(entry.name)), []
    if entry.files:
        program, files = _with_named_files(entry, folder, program, files)
    own = [
        file.relative_to(program.folder) for file in files if file.is_relative_to(program.folder)
    ]
    return NamedSolver(
        _label(entry), shown_path(entry.name), options, program, tuple(map(str, own))
    )


def user_file(name: str, folder: Path, role: str) -> Path:
    path = folder / Path(name).expanduser()
    if not path.is_file():
        raise HarnessError(
            f"{role} file {name} does not exist (paths start at the experiment file)"
        )
    return path.resolve()


def shown_path(name: str) -> str:
    """Results hold no path of the machine that made them."""
    return Path(name).name if Path(name).is_absolute() else name


def _label(entry: SolverEntry) -> str:
    return entry.label or shown_path(entry.name) + spell_settings(entry.options)


def _with_named_files(
    entry: SolverEntry, folder: Path, program: Program, files: list[Path]
) -> tuple[Program, list[Path]]:
    """Add what no import reveals, such as a library for ctypes or a table of data."""
    if not program.folder:
        raise HarnessError(f"solver {entry.name}: files goes with a .py file or a command")
    home = Path(program.folder)
    named = [
        user_file(name, folder, f"solver {entry.name}:")
        for pattern in entry.files
        for name in _matches(pattern, folder)
    ]
    # The program's folder may be reached through a link.
    places = [
        home / file.relative_to(home.resolve()) if file.is_relative_to(home.resolve()) else file
        for file in named
    ]
    code = digest(program.digest, digest_files(named))
    return dataclasses.replace(program, digest=code), sorted({*files, *places})


def _matches(pattern: str, folder: Path) -> list[str]:
    """Bytecode changes by itself. With no match, the pattern is left to be refused as a name."""
    names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
    files = [name for name in names if (folder / name).is_file() and "__pycache__" not in name]
    return files if files and not (folder / pattern).is_file() else [pattern]


def _executable(entry: SolverEntry, folder: Path) -> tuple[Program, list[Path]]:
    first, *rest = *entry.words, *as_flags(entry.options)
    first = os.path.expanduser(first)  # noqa: PTH111
    # Unlike Path.is_file, this takes an argument that is too long to be a path.
    if os.path.isfile(folder / first):  # noqa: PTH113
        first = first if os.sep in first else f".{os.sep}{first}"
    found = shutil.which(str(folder / first) if os.sep in first else first)
    if not found:
        fault = "is missing"
        if os.path.isfile(folder / first):  # noqa: PTH113
            fault = "is not executable; compile it, or use chmod +x"
        raise HarnessError(f"solver {entry.name}: {entry.words[0]} {fault}")
    files = _files_of_command([found, *rest], folder)
    promises, others = (entry.guarantee, entry.partition_only), [entry.max_bits, entry.returns]
    code = digest(digest_files(files), rest, *promises, *filter(None, others))
    place = shown_path(entry.name), code, str(folder)
    program = Program(
        *place, (first, *rest), *promises, max_bits=entry.max_bits, returns=entry.returns
    )
    return program, sorted(files)


def _files_of_command(words: list[str], folder: Path) -> set[Path]:
    """Those that its words name: as paths, as Python modules, or as Java classes."""
    parts = {*words, *(part for word in words for part in word.split(os.pathsep))}
    paths = [Path(os.path.normpath(folder / part)) for part in parts]
    files = set(filter(os.path.isfile, paths))
    scripts = [(file, file.parent) for file in files if file.suffix == ".py"]
    for before, name in itertools.pairwise(words):
        if before == "-m" and (
            module := module_file(f"{name}.__main__", folder) or module_file(name, folder)
        ):
            scripts.append((module, folder))
        for root in {folder, *filter(os.path.isdir, paths)}:
            if os.path.isfile(main := f"{root}/{name.replace('.', '/')}.class"):  # noqa: PTH113
                files.update(Path(main).parent.rglob("*.class"))
    return files.union(*(imported_files(*script) for script in scripts))


def _installed_digest(name: str) -> str:
    installed = entry_points(group=ENTRY_POINT_GROUP)
    if name not in installed.names:
        find_solver(name)  # Raises the error that lists the known names.
    point = installed[name]
    top = point.module.partition(".")[0]
    package = importlib.util.find_spec(top)
    places = [*(package.submodule_search_locations or [package.origin or ""])] if package else []
    files = [
        file
        for root in (Path(place).parent for place in places if place)
        if (start := module_file(point.module, root))
        # Among installed libraries, the neighbours are other people's.
        for file in imported_files(start, root, [top] if any(root.glob("*.dist-info")) else None)
    ]
    return digest(point.value, point.dist and point.dist.version, digest_files(files))
