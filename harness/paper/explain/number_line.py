"""Sets of sums on number lines: as marks where those can be told apart, and else as density."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import FloatArray, Runs

SUMS, CHAIN, PALE_CHAIN, PATH, FAINT = "#0b3d91", "#00795a", "#a5dcc6", "#c85200", "0.62"
# In points, which are the figure's coordinates.
MARK, _POINTS_PER_MARK, _POINTS_PER_BIN = 7.0, 2.5, 2.0
_PALEST = 0.25


@dataclass(frozen=True)
class NumberLine:
    """The amounts from `low` to `high`, between two places on the figure."""

    axes: Axes
    left: float
    right: float
    y: float
    low: int
    high: int

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    def x(self, amount: int) -> float:
        # Python divides integers of any size without overflow.
        share = (amount - self.low) / max(1, self.high - self.low)
        return self.left + (self.right - self.left) * share

    def rule(self, end: int | None = None, **look: Any) -> None:
        right = self.right if end is None else self.x(end)
        self.axes.plot([self.left, right], [self.y] * 2, color=FAINT, linewidth=0.8, **look)

    def has_room_for(self, packed: Runs) -> bool:
        return runs.element_count(packed) <= max(4, (self.right - self.left) / _POINTS_PER_MARK)

    def marks(self, packed: Runs, grid: int, colour: str) -> None:
        places = [self.x(cell * grid) for cell in runs.to_values(packed).tolist()]
        self.axes.vlines(places, self.y - MARK, self.y + MARK, colour, linewidth=1.3, zorder=3)

    def density(self, packed: Runs, grid: int) -> None:
        """Darker where there are more sums, on a line from 0. The runs may overlap."""
        cells = self.high // grid + 1
        per_bin = -(-cells // int((self.right - self.left) / _POINTS_PER_BIN))
        filled = binned(packed, per_bin, -(-cells // per_bin))
        # Every node holds 0, and that one bin should not make the others pale.
        darkest = np.quantile(filled[filled > 0], 0.95, method="lower")
        image = np.tile(to_rgba(SUMS), (1, len(filled), 1))
        image[0, :, 3] = (filled > 0) * np.interp(filled, [0, darkest], [_PALEST, 1])
        extent = self.left, self.right, self.y - MARK, self.y + MARK
        self.axes.imshow(image, extent=extent, aspect="auto", interpolation="nearest", zorder=3)

    def band(self, first: int, last: int, colour: str, margin: float = 0) -> None:
        places = [self.x(first) - margin, self.x(last) + margin]
        low, high = self.y - MARK - margin, self.y + MARK + margin
        self.axes.fill_between(places, low, high, color=colour, linewidth=1)

    def dots(self, amounts: list[int], size: float = 9, marker: str = "o") -> None:
        """Those that would hide their neighbours are left out."""
        places: list[float] = []
        for place in sorted(map(self.x, set(amounts))):
            if not places or place - places[-1] >= 0.8 * size:
                places.append(place)
        look: Any = {"markersize": size, "markeredgecolor": "white", "color": PATH, "zorder": 5}
        self.axes.plot(places, [self.y] * len(places), marker, **look)


def binned(packed: Runs, per_bin: int, bins: int) -> FloatArray:
    """For each stretch of `per_bin` values, the runs' elements in it, over `per_bin`."""
    firsts, lasts = packed[:, 0], packed[:, 1]
    low, high = (firsts // per_bin).astype(np.int64), (lasts // per_bin).astype(np.int64)
    crosses = low < high
    in_first = np.where(crosses, per_bin - firsts % per_bin, lasts - firsts + 1)
    in_last = np.where(crosses, lasts % per_bin + 1, 0)
    steps = np.bincount(low[crosses] + 1, None, bins) - np.bincount(high[crosses], None, bins)
    filled = steps.cumsum(dtype=float)
    for places, counts in ((low, in_first), (high, in_last)):
        # The floor keeps a lone sum among very wide numbers from vanishing.
        shares = np.maximum((counts / per_bin).astype(float), 1e-100 * (counts > 0))
        filled += np.bincount(places, shares, bins)
    return filled
