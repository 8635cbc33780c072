"""The table of bundled solvers. Their modules load on first use, because Numba is slow to start."""

import functools
import importlib
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Literal

from solvers.problem import Answer

Guarantee = Literal["exact", "strong", "weak", "none"]

_OWN_PACKAGES = {"auto": "solvers.auto", "clmz": "solvers.clmz", "clmz-plain": "solvers.plain"}
_FOLDERS = {
    "exact": "solvers.exact",
    "strong": "solvers.schemes",
    "weak": "solvers.schemes",
    "none": "solvers.heuristics",
}
_imported = functools.cache(importlib.import_module)


@dataclass(frozen=True)
class Bundled:
    """A module whose `solve(problem, **options)` returns an `Answer`, and what is claimed for it.

    `exponent` is the power of 1/eps that `bound` gives when n grows as 1/eps. A `portfolio` only
    chooses among other solvers.
    """

    name: str
    guarantee: Guarantee
    bound: str
    source: str
    partition_only: bool = False
    randomised: bool = False
    exponent: float = math.inf
    portfolio: bool = False

    @property
    def module(self) -> str:
        """Its guarantee says which folder a solver is in, unless it has a package to itself."""
        stem = self.name.replace("-", "_")
        return _OWN_PACKAGES.get(self.name, f"{_FOLDERS[self.guarantee]}.{stem}")

    def load(self) -> Callable[..., Answer]:
        """Import the solver. A kernel that is not in the cache waits for its first call."""
        solve: Callable[..., Answer] = self._module().solve
        return solve

    def load_fully(self) -> None:
        """Import and compile all that the solver may need, so that no timed call does."""
        getattr(self._module(), "load_methods", self.load)()
        # A solver without kernels is spared the start of Numba.
        if compiled := sys.modules.get("solvers.kernels.compiled"):
            compiled.compile_imported()

    def _module(self) -> ModuleType:
        return _imported(self.module)


# The order gives each solver its colour in figures, so a new one goes last.
_TABLE = (
    Bundled(
        "clmz", "weak", "none proved", "Chen, Lian, Mao, Zhang (tuned)", randomised=True, exponent=1
    ),
    Bundled(
        "kmps", "strong", "Õ(n + 1/eps^2)", "Kellerer, Mansini, Pferschy, Speranza", exponent=2
    ),
    Bundled("auto", "strong", "that of the method chosen", "sumbench", portfolio=True),
    Bundled(
        "bringmann-nakos",
        "strong",
        "Õ(n + 1/eps^1.5)",
        "Bringmann, Nakos",
        partition_only=True,
        exponent=1.5,
    ),
    Bundled("gens-levner", "strong", "O(n/eps)", "Gens, Levner (1978)", exponent=2),
    Bundled(
        "gens-levner-80",
        "strong",
        "Õ(n + 1/eps^2)",
        "Gens, Levner (1980)",
        partition_only=True,
        exponent=2,
    ),
    Bundled("gens-levner-94", "strong", "O(n + 1/eps^3)", "Gens, Levner (1994)", exponent=3),
    Bundled("ibarra-kim", "strong", "O(n/eps^2)", "Ibarra, Kim", exponent=3),
    Bundled("lawler", "strong", "O(n + 1/eps^4)", "Lawler", exponent=4),
    Bundled("bringmann", "exact", "Õ(n + t)", "Bringmann", randomised=True),
    Bundled("ckk", "exact", "O(n 2^n)", "Korf"),
    Bundled("dp", "exact", "O(n t / 64)", "Bellman"),
    Bundled("mitm", "exact", "O(2^(n/2))", "Horowitz, Sahni"),
    Bundled("greedy", "none", "O(n log n)", "folklore"),
    Bundled("kk", "none", "O(n log n)", "Karmarkar, Karp", partition_only=True),
    Bundled(
        "bringmann-nakos-weak",
        "weak",
        "Õ(n + 1/eps^1.5)",
        "Bringmann, Nakos (weak scheme)",
        randomised=True,
        exponent=1.5,
    ),
    Bundled(
        "mww",
        "weak",
        "Õ(n + 1/eps^(5/3))",
        "Mucha, Węgrzycki, Włodarczyk",
        randomised=True,
        exponent=5 / 3,
    ),
    Bundled("djm", "weak", "Õ(n + 1/eps^1.25) on Partition", "Deng, Jin, Mao", exponent=1.25),
    Bundled(
        "clmz-deterministic",
        "strong",
        "Õ(n + 1/eps)",
        "Chen, Lian, Mao, Zhang (later note)",
        partition_only=True,
        exponent=1,
    ),
    Bundled("schroeppel-shamir", "exact", "O(n 2^(n/2))", "Schroeppel, Shamir"),
    Bundled(
        "clmz-plain", "weak", "Õ(n + 1/eps)", "Chen, Lian, Mao, Zhang", randomised=True, exponent=1
    ),
    Bundled("bundled-dp", "weak", "O(n/eps)", "sumbench", exponent=2),
)
BUNDLED = {solver.name: solver for solver in _TABLE}
# A strong scheme for both problems that leaves nothing to chance, for when any good subset will do.
WITNESS = "kmps"


def compile_all() -> None:
    """Fill Numba's cache."""
    for solver in _TABLE:
        solver.load_fully()
