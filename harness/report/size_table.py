"""`sumbench.table`: measures by solver and size, for a paper."""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, chain
from os import PathLike

import pandas as pd

from harness.analysis.curves import ERRORS, N_AXIS, REPEATED, Curve, Panel
from harness.analysis.fits_table import TOO_SMALL, host_note
from harness.analysis.intervals import Estimate
from harness.analysis.readings import STOPS, Reading, label_of, name_of, readings, unit_of
from harness.common.errors import HarnessError
from harness.common.files import write_atomically
from harness.common.formula import Formula
from harness.common.text import printable
from harness.common.units import spell_bytes, spell_seconds
from harness.report.notation import POINTS_PER_INCH, heading, parse_inches, scientific
from harness.report.study import Names, Results, axis_of, leading, names_in, output_path, study_of
from harness.report.typeset import PAGE_LINES, Cell, Column, framed, lines_in, tabulars
from harness.results.table import STAT_PREFIX, write_frame

_WRONG, _SELF_TIMED = "†", "‡"
_LAST_SLOPE = "last slope"


def table(
    results: Results,
    out: str | PathLike[str] | None = None,
    *,
    value: Names = "seconds",
    per: str | None = None,
    x: str | None = None,
    solvers: Names = None,
    series: Names = None,
    width: float | str = "4.7in",
) -> pd.DataFrame:
    """Tabulate `value` by solver and size, from a result folder or a table of runs.

    `value` is error, a counter, a numeric column of runs.csv such as seconds or peak_bytes, or a
    list of those. `per` is a formula in n and N = 1/eps, such as "N*log2(N)**2", that divides each.
    `x` is 1/eps or n. `out` ends in .tex, .md or .csv, and LaTeX is kept within `width`. The result
    has a row for each cell, in which `high` is the greatest and `exponent` that of the whole curve.
    """
    path, inches = output_path(out, (".tex", ".md", ".csv")), parse_inches(width)
    study, divisor = study_of(results), None if per is None else Formula(per)
    if not (measures := [*dict.fromkeys(map(study.measure, names_in(value, "value")))]):
        raise HarnessError("value must name at least one measure")
    panels = study.choose(measures, axis_of(x), solvers, series)
    sheets = [_Sheet(panel, measures, divisor, N_AXIS in (x, panel.axis)) for panel in panels]
    frame = pd.DataFrame(row for sheet in sheets for row in sheet.rows())
    if path and path.suffix == ".csv":
        write_frame(path, frame)
    elif path and path.suffix == ".md":
        write_atomically(path, _markdown(sheets))
    elif path:
        write_atomically(path, _latex(sheets, inches, is_chosen=bool(series)))
    return frame


@dataclass(frozen=True)
class _Entry:
    curve: Curve
    measure: str
    reading: Reading
    is_best: bool


class _Sheet:
    """The table of one panel."""

    def __init__(self, panel: Panel, measures: list[str], per: Formula | None, by_n: bool) -> None:
        self.panel, self.measures, self.per, self.by_n = panel, measures, per, by_n
        self.entries = [entry for measure in measures for entry in self._ranked(measure)]

    def _ranked(self, measure: str) -> Iterator[_Entry]:
        """As in a race, a solver that promises nothing competes only for want of others, and one
        that broke its promise never does."""
        curves, rivals, entered = self.panel.curves.values(), self.panel.rivals, defaultdict(list)
        found = [(curve, one) for curve in curves for one in readings(curve, measure, self.per)]
        for curve, one in found:
            if curve in rivals and (_is_cost(measure) or measure in ERRORS):
                is_sound = one.status == "ok" and not curve.disqualified
                entered[one.size].append(one.value if is_sound else math.inf)
        for curve, one in found:
            competes = len(entered[one.size]) > 1 and curve in rivals and not curve.disqualified
            yield _Entry(curve, measure, one, competes and one.value == min(entered[one.size]))

    def exponent(self, curve: Curve, measure: str) -> tuple[Estimate, str]:
        """That of fits.csv, with any reservation. It is NaN where there is none."""
        is_own_axis = self.by_n == (self.panel.axis == N_AXIS)
        if self.per or not (is_own_axis and _is_cost(measure) and (fit := curve.fit(measure))):
            return Estimate(math.nan), ""
        if measure == "seconds" and curve.is_too_small:
            return fit.exponent if fit.is_power_law else Estimate(math.nan), TOO_SMALL
        if fit.is_power_law:
            return fit.exponent, fit.caveat
        last = curve.growth(measure)
        return (last.slope, _LAST_SLOPE) if last else (Estimate(math.nan), fit.caveat)

    def rows(self) -> Iterator[dict[str, object]]:
        shown = ("eps", "n", "status", "value", "spread", "low", "high", "cases", "is_bound")
        for entry in self.entries:
            curve, measure = entry.curve, entry.measure
            slope, caveat = self.exponent(curve, measure)
            yield (
                {"series": self.panel.title, "solver": curve.solver}
                | {name: getattr(entry.reading, name) for name in shown}
                | {"best": entry.is_best, "broke_guarantee": curve.disqualified}
                | {"note": curve.clock_note(measure), "measure": measure.removeprefix(STAT_PREFIX)}
                | {"per": str(self.per or ""), "exponent": slope.value}
                | {"exponent_low": slope.low, "exponent_high": slope.high, "exponent_note": caveat}
            )

    def columns(self) -> list[Column]:
        """The sizes, and then the solvers for each measure. A last row has the exponents."""
        sizes: dict[float, Cell] = {}
        cells: dict[tuple[Curve, str], dict[float, Cell]] = defaultdict(dict)
        for entry in self.entries:
            one, column = entry.reading, cells[entry.curve, entry.measure]
            sizes[one.size] = Cell(f"{one.n:,.0f}" if self.by_n else scientific(one.eps, 4))
            column[one.size] = self._cell(entry)
        for key, column in cells.items():
            slope, caveat = self.exponent(*key)
            if caveat or not math.isnan(slope.value):
                value, space, interval = f"{slope:.2f}".partition(" ")
                column[math.inf] = (
                    Cell(f"{caveat} {value}".lstrip(), space + interval)
                    if caveat in ("", _LAST_SLOPE)
                    else Cell(caveat)
                )
                sizes[math.inf] = Cell("exponent")
        order = sorted(sizes)
        return [[Cell("n" if self.by_n else "ε"), *map(sizes.__getitem__, order)]] + [
            [self._head(*key), *(column.get(size, Cell()) for size in order)]
            for key, column in cells.items()
        ]

    def _head(self, curve: Curve, measure: str) -> Cell:
        signs = _WRONG * curve.disqualified + _SELF_TIMED * bool(curve.clock_note(measure))
        return Cell(curve.solver + signs + f": {name_of(measure)}" * (len(self.measures) > 1))

    def _cell(self, entry: _Entry) -> Cell:
        one = entry.reading
        if one.status != "ok":
            share = f" {one.stopped}/{one.cases}" if one.stopped < one.cases else ""
            return Cell(STOPS[one.status], share)
        unit = "" if self.per else unit_of(entry.measure)
        spell = {"s": _seconds, "bytes": _bytes}.get(unit, lambda v: scientific(v, 3))
        spread = "" if math.isnan(one.spread) else f" ±{one.spread:.0%}"
        if entry.measure in ERRORS:
            spread = f" (max {spell(one.high)})"
        return Cell("≤" * one.is_bound + spell(one.value), spread, entry.is_best)

    @property
    def title(self) -> str:
        note = host_note(*self.panel.curves.values())
        names = (label_of(m, per=self.per) if self.per else name_of(m) for m in self.measures)
        return f"{heading(self.panel)}: {', '.join(names)}" + (f" ({note})" if note else "")


def _is_cost(measure: str) -> bool:
    return measure in REPEATED or measure.startswith(STAT_PREFIX)


def _seconds(value: float) -> str:
    return f"{value * 1e6:.3g} µs" if value < 0.9995e-3 else spell_seconds(value)


def _bytes(value: float) -> str:
    return f"{value / 1e3:.3g} kB" if value < 0.9995e6 else spell_bytes(value)


def _note(sheets: list[_Sheet]) -> str:
    """Explains only the signs that the table has."""
    found = [entry for sheet in sheets for entry in sheet.entries]
    shown = [entry.reading for entry in found]
    others = [entry.reading for entry in found if entry.measure not in ERRORS]
    limits = sorted({one.time_limit for one in shown if one.status == "timeout"})
    kind = " (plain mean, where not all are positive)" * any(one.low <= 0 for one in others)
    spread = "± the standard deviation (of repeats, for a lone instance)"
    idle = any(c not in s.panel.rivals for s in sheets for c in s.panel.curves.values())
    clocks = {c.clock_note(m) for c, m in {(e.curve, e.measure) for e in found}} - {""}
    partly = " in some or all runs" * ("mixed clocks" in clocks)
    sentences = {
        f"Geometric mean{kind} over instances, {spread}.": others,
        "Errors: the mean over instances, and the greatest of any run.": len(others) < len(found),
        f"Bold: the least{' of the solvers with a guarantee' * idle}.": any(
            entry.is_best for entry in found
        ),
        "Exponent: of a fitted power of 1/ε or n, with its 95% interval.": any(
            sheet.columns()[0][-1].text == "exponent" for sheet in sheets
        ),
        "Last slope: over the largest sizes, where no one power fits all.": any(
            s.exponent(e.curve, e.measure)[1] == _LAST_SLOPE for s in sheets for e in s.entries
        ),
        f"Time limit: {', '.join(map(spell_seconds, limits))}.": limits,
        "A fraction counts the instances that stopped.": any(
            0 < r.stopped < r.cases for r in shown
        ),
        "≤: measured against an upper bound on the optimum.": any(one.is_bound for one in shown),
        f"{_WRONG}Broke its guarantee.": any(entry.curve.disqualified for entry in found),
        f"{_SELF_TIMED}Timed by its own clock{partly}.": clocks,
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)


def _markdown(sheets: list[_Sheet]) -> str:
    def plain(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|&$~#]", r"\\\g<0>", printable(text))

    def spelt(cell: Cell) -> str:
        return ("**{}**" if cell.is_best else "{}").format(plain(cell.text)) + cell.spread

    parts = []
    for sheet in sheets:
        head, *rows = ([*map(spelt, r)] for r in zip(*sheet.columns(), strict=True))
        lines = [f"| {' | '.join(row)} |" for row in (head, ["--:"] * len(head), *rows)]
        parts += [plain(sheet.title), "\n".join(lines)]
    return "\n\n".join([*parts, _note(sheets)]) + "\n"


def _latex(sheets: list[_Sheet], inches: float, is_chosen: bool) -> str:
    room = inches * POINTS_PER_INCH
    parts = [tabulars(sheet.columns(), sheet.title, room) for sheet in sheets]
    heights, count = list(accumulate(map(lines_in, parts))), len(sheets)
    if not is_chosen:
        fitting = max(1, sum(height <= PAGE_LINES for height in heights))
        count = len(leading([sheet.panel for sheet in sheets], fitting))
    if heights[count - 1] > PAGE_LINES:
        advice = "choose fewer solvers or series, or input it outside a float, where it can break"
        warnings.warn(f"the table may be taller than a page; {advice}", stacklevel=3)
    return framed([*chain(*parts[:count])], _note(sheets[:count]), room)
