"""What `reproduce` stores beside the runs: one traced tree, the literal constants, a campaign."""

import dataclasses
from pathlib import Path

import generators
from harness.experiment import Experiment, LiteralSize, Tree
from harness.files import write_atomically
from harness.table import Row, csv_text

CAMPAIGN, TREE, LITERAL = "verify", "tree.csv", "literal.csv"


def store_extras(experiment: Experiment, out: Path) -> None:
    if extras := experiment.reproduce:
        _store(out / TREE, _levels(extras.tree))
        _store(out / LITERAL, [_constants(size) for size in extras.literal])


def _levels(tree: Tree) -> list[Row]:
    from solvers.clmz import trace_levels

    instance = generators.generate(tree.family, tree.n, tree.eps, tree.seed)
    levels = trace_levels(instance.items, instance.target, eps=tree.eps, seed=tree.seed)
    return [{"instance": instance.name, "eps": tree.eps} | dataclasses.asdict(v) for v in levels]


def _constants(size: LiteralSize) -> Row:
    from solvers.clmz.literal import literal_constants

    constants = literal_constants(size.beta, size.eps, size.failure_probability)
    return size.model_dump() | dataclasses.asdict(constants)


def _store(path: Path, rows: list[Row]) -> None:
    write_atomically(path, csv_text(list(rows[0]) if rows else ["instance"], rows))
