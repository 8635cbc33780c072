"""The table of bundled solvers. Their modules load on first use, because Numba is slow to start."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Literal, cast

from solvers.problem import Answer

Guarantee = Literal["exact", "strong", "weak", "none"]

_OWN_PACKAGES = ("auto", "clmz")
_FOLDERS = {
    "exact": "solvers.exact",
    "strong": "solvers.schemes",
    "weak": "solvers.schemes",
    "none": "solvers.heuristics",
}


@dataclass(frozen=True)
class Bundled:
    """A module whose `solve(problem, **options)` returns an `Answer`."""

    name: str
    guarantee: Guarantee
    bound: str
    source: str
    partition_only: bool = False
    randomised: bool = False

    @property
    def module(self) -> str:
        """Its guarantee says which folder a solver is in, unless it has a package to itself."""
        stem = self.name.replace("-", "_")
        return f"solvers.{stem}" if stem in _OWN_PACKAGES else f"{_FOLDERS[self.guarantee]}.{stem}"

    def load(self) -> Callable[..., Answer]:
        """Import the solver, which also compiles its kernels or reads them from the cache."""
        return cast(Callable[..., Answer], self._module().solve)

    def load_fully(self) -> None:
        """Import also what the solver leaves until it is needed, so that no timed call does."""
        getattr(self._module(), "load_methods", self.load)()

    def _module(self) -> ModuleType:
        return importlib.import_module(self.module)


_TABLE = (
    Bundled("auto", "strong", "that of the method chosen", "sumbench"),
    Bundled("clmz", "weak", "Õ(n + 1/eps)", "Chen, Lian, Mao, Zhang", randomised=True),
    Bundled("kmps", "strong", "Õ(n + 1/eps^2)", "Kellerer, Mansini, Pferschy, Speranza"),
    Bundled(
        "bringmann-nakos", "strong", "Õ(n + 1/eps^1.5)", "Bringmann, Nakos", partition_only=True
    ),
    Bundled("gens-levner", "strong", "O(n/eps)", "Gens, Levner (1978)"),
    Bundled(
        "gens-levner-80", "strong", "Õ(n + 1/eps^2)", "Gens, Levner (1980)", partition_only=True
    ),
    Bundled("gens-levner-94", "strong", "O(n + 1/eps^3)", "Gens, Levner (1994)"),
    Bundled("ibarra-kim", "strong", "O(n/eps^2)", "Ibarra, Kim"),
    Bundled("lawler", "strong", "O(n + 1/eps^4)", "Lawler"),
    Bundled("bringmann", "exact", "Õ(n + t)", "Bringmann", randomised=True),
    Bundled("ckk", "exact", "O(n 2^n)", "Korf"),
    Bundled("dp", "exact", "O(n t / 64)", "Bellman"),
    Bundled("mitm", "exact", "O(2^(n/2))", "Horowitz, Sahni"),
    Bundled("greedy", "none", "O(n log n)", "folklore"),
    Bundled("kk", "none", "O(n log n)", "Karmarkar, Karp", partition_only=True),
)
BUNDLED = {solver.name: solver for solver in _TABLE}


def compile_all() -> None:
    """Fill Numba's cache."""
    for solver in _TABLE:
        solver.load_fully()
