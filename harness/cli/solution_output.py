"""What `sumbench solve` prints and writes, in the signs and units of the user's file."""

import csv
import io
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_UP, Context, Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from generators.atomic import replace_file
from generators.instance import Instance, Integers
from harness.common.text import as_cell, printable
from solvers import Solution

ROWS_SHOWN = 20
_WIDEST_CELL = 60
_UNIQUENESS = {
    True: "No other subset has this total.",
    False: "Another subset has the same total, so this match may be chance.",
    None: "Whether another subset has the same total was not checked in full.",
}


def as_written(instance: Instance) -> tuple[Integers, int | None]:
    """The items and the target, still scaled, but with the file's own signs."""
    if instance.flipped is None:
        return instance.items, instance.target
    items = instance.items.copy()
    items[instance.flipped] *= -1
    least = int(items[instance.flipped].sum())
    return items, None if instance.target is None else instance.target + least


def spell(units: int, scale: int) -> str:
    if scale == 1:
        return str(units)
    whole, fraction = divmod(abs(units), scale)
    return f"{'-' * (units < 0)}{whole}.{str(scale + fraction)[1:]}"


def spell_as_read(units: int, instance: Instance) -> str:
    """An amount as the file would write it."""
    if instance.unit is None:
        return spell(units, instance.scale)
    return instance.unit.spell(Fraction(units, instance.scale))


def what_was_read(instance: Instance) -> str:
    target = as_written(instance)[1]
    goal = (
        "no target (Partition)" if target is None else f"target {spell_as_read(target, instance)}"
    )
    summary = f"{instance.name}: format {instance.origin}, n = {instance.n}, {goal}"
    return "\n".join(map(printable, [summary, *(f"  note: {note}" for note in instance.notes)]))


@dataclass(frozen=True)
class Solved:
    """`stopped` says why the search ended early, and `breach` how it broke its guarantee.

    `least_distance` and `least_count` are the proved bounds of `--closest` and `--fewest`.
    """

    instance: Instance
    solver: str
    guarantee: str
    eps: Fraction
    solution: Solution
    seconds: float
    stopped: str = ""
    least_distance: int | None = None
    least_count: int | None = None
    is_unique: bool | None = None
    breach: str = ""

    @property
    def least(self) -> int:
        """The least sum of any subset. Guarantees measure from there."""
        flipped = self.instance.flipped
        return 0 if flipped is None else -int(self.instance.items[flipped].sum())

    @property
    def target(self) -> int:
        return self.instance.capacity + self.least

    @property
    def uncertainty(self) -> int:
        """How much better than this total the best could be."""
        if self.least_distance is None:
            return int(self.solution.upper_bound - self.solution.total)
        return int(abs(self.solution.total - self.target)) - self.least_distance

    @property
    def is_optimal(self) -> bool:
        return self.uncertainty <= 0

    @property
    def is_exact_match(self) -> bool:
        has_both = self.instance.target is not None and not self.solution.total_only
        return has_both and self.solution.total == self.target

    def as_json(self) -> str:
        instance, solution = self.instance, self.solution
        amounts = {
            "target": self.target,
            "total": solution.total,
            "upper_bound": solution.upper_bound,
        }
        if self.least_distance is not None:
            amounts["least_distance"] = self.least_distance
        record = {
            "instance": instance.name,
            "problem": instance.problem,
            "solver": self.solver,
            "n": instance.n,
            "eps": float(self.eps),
            **{
                key: v if instance.scale == 1 else spell(v, instance.scale)
                for key, v in amounts.items()
            },
            "seconds": self.seconds,
            "stats": dict(solution.stats),
            "indices": None if solution.total_only else solution.indices,
        }
        if self.is_exact_match:
            record["unique"] = self.is_unique
        if self.breach:
            record["violation"] = self.breach
        if self.least_count is not None:
            record["least_count"] = self.least_count
        if self.stopped:
            record["stopped"] = self.stopped
        if instance.unit is not None:
            record["unit"] = instance.unit.base
        if instance.labels is not None and not solution.total_only:
            record["labels"] = [instance.labels[index] for index in solution.indices]
        return json.dumps(record, default=np.generic.item)

    def as_text(self) -> str:
        items, taken, total = as_written(self.instance)[0], self._taken(), self.solution.total
        method = f" ({self.solution.stats['method']})" if "method" in self.solution.stats else ""
        verb = f"stopped ({self.stopped}), with the best so far" if self.stopped else "solved"
        lines = [f"{self.instance.name}: {verb} by {self.solver}{method}"]
        if self.solution.total_only:
            lines.append(
                f"Total {self._spell(total)}, for the target of {self._spell(self.target)}."
            )
            lines.append("The solver gave only a total, so no subset was checked.")
            return "\n".join(map(printable, lines))
        if self.instance.target is None:
            rest = int(items.sum()) - total
            lines += self._side("Side A", items, taken, total)
            lines += self._side("Side B", items, ~taken, rest)
            lines.append(f"The sides differ by {self._spell(rest - total)}.")
        else:
            lines += self._side("Chosen", items, taken, total)
            gap = self.target - total
            where = (
                f"{self._spell(abs(gap))} {'below' if gap > 0 else 'above'}" if gap else "exactly"
            )
            lines.append(f"That is {where} the target of {self._spell(self.target)}.")
        lines += [self._proof(), *self._count_proof()]
        lines += [_UNIQUENESS[self.is_unique]] * self.is_exact_match
        return "\n".join(map(printable, lines))

    def assignment(self) -> Iterator[tuple[str, int, str, str, str]]:
        instance = self.instance
        name = as_cell(instance.name)
        words = ("B", "A") if instance.target is None else ("no", "yes")
        rows = zip(as_written(instance)[0].tolist(), self._taken().tolist(), strict=True)
        for index, (item, taken) in enumerate(rows):
            label = as_cell(instance.labels[index]) if instance.labels else ""
            yield name, index, label, self._spell(item), words[taken]

    def _spell(self, units: int) -> str:
        return spell_as_read(units, self.instance)

    def _taken(self) -> NDArray[np.bool_]:
        taken = np.zeros(self.instance.n, dtype=bool)
        taken[self.solution.indices] = True
        return taken

    def _side(self, title: str, items: Integers, mask: NDArray[np.bool_], total: int) -> list[str]:
        indices, labels = np.flatnonzero(mask), self._labels_shown(mask)
        shown = indices[:ROWS_SHOWN].tolist()
        amounts = [_clipped(self._spell(int(items[index]))) for index in shown]
        width = max(map(len, amounts), default=0)
        count = f"{len(indices):,} item{'s' * (len(indices) != 1)}"
        lines = [f"{title}: {count}, total {self._spell(total)}"]
        for index, amount in zip(shown, amounts, strict=True):
            lines.append(f"  {amount:>{width}}  {labels[index]}")
        if len(indices) > len(shown):
            lines.append(f"  ... and {len(indices) - len(shown):,} more; --out or --json gives all")
        return lines

    def _labels_shown(self, mask: NDArray[np.bool_]) -> dict[int, str]:
        """Of the first rows on either side. The index tells apart those that look the same."""
        labels = self.instance.labels
        shown = {
            index: _clipped(labels[index]) if labels else ""
            for side in (mask, ~mask)
            for index in np.flatnonzero(side)[:ROWS_SHOWN].tolist()
        }
        uses = Counter(shown.values())
        return {
            index: label if label and uses[label] == 1 else f"{label} (index {index})".lstrip()
            for index, label in shown.items()
        }

    def _proof(self) -> str:
        total, bound = self.solution.total, self.solution.upper_bound
        if self.least_distance is not None and self.is_optimal:
            return "Proved closest."
        if self.least_distance is not None:
            return f"Proved to be at most {self._spell(self.uncertainty)} further than the closest."
        if total > self.target:
            return f"The optimum within the target is at most {self._spell(bound)}."
        if total >= bound:
            return "Proved optimal."
        share = Context(2, ROUND_UP).divide(Decimal(bound - total), Decimal(bound - self.least))
        return f"Proved to be within {self._spell(bound - total)} of the optimum (eps {share:.1e})."

    def _count_proof(self) -> list[str]:
        if self.least_count is None:
            return []
        if self.least_count == len(self.solution.indices):
            return ["Proved to be the fewest items with this total."]
        return [f"Not proved to be the fewest: this total needs at least {self.least_count:,}."]


def write_assignment(answers: list[Solved], path: Path) -> None:
    partition = all(answer.instance.target is None for answer in answers)
    writer = csv.writer(text := io.StringIO())
    writer.writerow(["instance", "index", "label", "amount", "side" if partition else "chosen"])
    for answer in answers:
        writer.writerows(answer.assignment())
    replace_file(path, [text.getvalue()], follow=True)


def _clipped(text: str) -> str:
    return text if len(text) <= _WIDEST_CELL else text[: _WIDEST_CELL - 3] + "..."
