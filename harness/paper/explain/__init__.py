"""`sumbench.explain`: one run of `clmz-plain` as data (trace.py), as text and as a figure."""

from decimal import Decimal
from os import PathLike
from typing import TYPE_CHECKING, Any

from harness.paper.explain.recording import traced
from harness.paper.explain.text import narrated
from harness.paper.explain.trace import Trace
from harness.paper.explain.wording import heading
from solvers.arguments import Unit
from solvers.spelling import spelt

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTEBOOK_DPI = 80


class Explanation(Trace):
    """A `Trace` that `print` tells as text, and that a notebook shows as a figure."""

    def __str__(self) -> str:
        return narrated(self, self._spell)

    def __repr__(self) -> str:
        return f"<Explanation: {heading(self)}>"

    def figure(self, out: str | PathLike[str] | None = None) -> "Figure":
        """Draw `window`, and write it to `out`, which ends in .pdf, .svg or .png."""
        # Matplotlib is slow to import, and the text does without it.
        from harness.paper.explain.figure import checked_path, drawn

        return drawn(self, self._spell, checked_path(out))

    def _repr_png_(self) -> bytes:
        from harness.report.figures.style import rendered

        return rendered(self.figure(), "png", _NOTEBOOK_DPI)

    def _spell(self, units: int) -> str:
        amount = Unit(self.scale, type(self.solution.total)).amount(units)
        if isinstance(amount, Decimal):
            return f"{amount:f}"
        top, bottom = map(spelt, amount.as_integer_ratio())
        return top if bottom == "1" else f"{top}/{bottom}"


def explain(
    items: Any, target: Any = None, *, eps: Any = None, seed: int = 0, **options: Any
) -> Explanation:
    """Solve as `solve(..., solver="clmz-plain")` does, and keep all that the run built.

    With no `eps`, it takes a round one that allows an error of about a tenth of a typical item.
    Further keywords are the solver's options.
    """
    return Explanation(**vars(traced(items, target, eps, seed, options)))
