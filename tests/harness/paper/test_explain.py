"""What `explain` tells, against `solve`, against exact sums, and against the manual."""

import doctest
import itertools
import pickle
import random
import re
import shlex
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.backends.backend_agg import FigureCanvasAgg

import sumbench
from harness.cli import main
from harness.paper.explain.chain_rows import thinned_sumset
from harness.paper.explain.number_line import binned
from solvers import InputError, LimitError
from solvers.kernels.sumsets import runs
from solvers.limits import MEMORY_VARIABLE

DOCS = Path(__file__).parents[3] / "docs"


def uniform(count, low, high, seed=0):
    rng = random.Random(seed)
    return [rng.randrange(low, high) for _ in range(count)]


def cli(*arguments, stdin=None):
    return CliRunner().invoke(main, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def prose(run):
    return " ".join(str(run).split())


def random_case(seed):
    rng = random.Random(seed)
    unit, octaves = rng.choice([1, 1, 1, 10**30]), rng.choice([0, 0, 2, 7])
    items = [
        (x >> rng.randint(0, octaves)) * unit for x in uniform(rng.randint(2, 70), 150, 300, seed)
    ]
    items += [0, -items[0]] * rng.randint(0, 1)
    target = rng.choice([None, max(items) * rng.randint(1, 6), sum(items) * 3 // 4])
    return items, target, rng.choice([None, 0.1, 0.03, 0.003] + [0] * (unit == 1))


def subset_sums(sizes):
    sums = {0}
    for size in sizes:
        sums |= {one + size for one in sums}
    return sums


def check_levels(run, window):
    per_node, slack = 1, run.scaling_width
    for level, below in zip(window.levels, [None, *window.levels], strict=False):
        own = [run.items[index] for index in window.leaves[:per_node] if index is not None]
        exact = np.array(sorted(subset_sums(own)), object)
        for stored in (one for one in level.sets[0] if one <= window.top):
            assert exact[exact.searchsorted(stored)] - stored <= level.error + slack
        assert level.size <= level.bound
        for node, taken in enumerate(level.taken):
            assert taken == 0 or taken in level.sets[node]
            if below:
                assert 0 <= sum(below.taken[2 * node : 2 * node + 2]) - taken < level.grid
        per_node *= 2


def check_chain(window):
    chain, level, sums = window.chain, window.levels[-1], {0}
    for piece in chain.pieces:
        union = set().union(*(level.sets[node] for node in piece.nodes))
        assert piece.sums == sorted(one for one in union if piece.first <= one <= piece.last)
        assert piece.taken is None or piece.taken in piece.sums
        sums = {a + b for a in sums for b in piece.sums}
    assert (min(sums), max(sums)) == (chain.start, chain.end)
    assert max(b - a for a, b in itertools.pairwise(sorted(sums))) <= chain.gap
    drawn = runs.to_values(thinned_sumset(chain, len(chain.pieces))).tolist()
    assert {chain.start, chain.end} <= {cell * level.grid for cell in drawn} <= sums


def test_the_record_is_true_and_the_answer_is_that_of_solve():
    reached = Counter()
    for seed in range(120):
        items, target, eps = random_case(seed)
        run = sumbench.explain(items, target, eps=eps, seed=seed)
        assert run.solution == sumbench.solve(
            items, target, solver="clmz-plain", eps=run.eps, seed=seed
        )
        assert run.answer + run.least == run.solution.total
        assert run.error <= run.eps
        assert sum(run.weight(part.taken) for part in run.parts) == run.total or not run.parts
        shares = sum(one.width for one in (*run.parts, *run.merges)) + run.scaling_width
        assert run.total - run.value <= run.spent <= shares <= run.width
        assert len(str(run).splitlines()) < 100
        for window in run.windows:
            part = run.class_of(window)
            assert sorted(set(window.leaves) - {None}) == part.indices
            check_levels(run, window)
            if window.chain:
                check_chain(window)
            if window.value is not None:
                assert (
                    0 <= run.weight(window.found) - window.value <= part.width + run.scaling_width
                )
                others = sorted(set(part.indices) - set(window.found))
                assert part.taken == (others if window.mirrored else window.found)
            kinds = {"chain": window.chain, "groups": window.groups, "mirror": window.mirrored}
            kinds |= {"grouped chain": window.chain and window.chain.pieces[0].nodes[1:]}
            kinds |= {"tiny": run.tiny, "scaled": run.divisor > 1, "carried": window.carried}
            reached.update({kind: bool(found) for kind, found in kinds.items()})
    assert min(reached.values()) >= 3, reached


@pytest.mark.parametrize(
    ("items", "target", "told"),
    [
        ([], None, "did not run"),
        ([0, 4, 5, 99], 10, "zero or above the target: 2 items"),
        ([Decimal("1.10"), -0.45, 2.5, 0.7], 2, "in units of 0.01"),
        ([Fraction(1, 3), Fraction(1, 2), 1], 1, "in units of 1/6"),
        ([60, 70, 80], 100, "from single items"),
        (uniform(9, 10**5000, 2 * 10**5000), None, "Scaling rounds"),
    ],
)
def test_odd_inputs_are_told_as_they_were_solved(items, target, told):
    run = sumbench.explain(iter(items), target, eps=0.01)
    assert run.solution == sumbench.solve(items, target, solver="clmz-plain", eps=0.01)
    assert told in prose(run)
    assert str(pickle.loads(pickle.dumps(run))) == str(run)


def test_the_default_eps_shows_a_tree_at_any_size_and_the_text_stays_short():
    for count in (6, 300, 20_000):
        run = sumbench.explain(uniform(count, 10**6, 10**7))
        assert run.window.found
        assert len(str(run).splitlines()) < 100
    assert "Every item is tiny" in prose(sumbench.explain(uniform(300, 1, 100), eps=0.1))
    many_classes = sumbench.explain([3**power for power in range(12)] * 3, eps=0)
    assert len(many_classes.parts) == 12
    assert str(many_classes).count("(4 more)") == 2


def test_options_reach_the_solver():
    items = uniform(16, 100, 200)
    assert sumbench.explain(items, eps=0.1).window.chain
    assert "no chain is looked for" in prose(sumbench.explain(items, eps=0.1, dense_stop=False))
    with pytest.raises(InputError, match="no option 'speed'"):
        sumbench.explain(items, speed=2)


def test_sets_too_large_to_list_are_refused_and_the_text_is_still_told(monkeypatch):
    run = sumbench.explain(uniform(22, 10**5, 2 * 10**5), eps=0, dense_stop=False)
    monkeypatch.setenv(MEMORY_VARIABLE, "1")
    with pytest.raises(LimitError, match=r"listing these sums needs .* use a larger eps"):
        _ = run.window.levels[-1].sets
    assert "The root holds" in str(run)


def test_density_counts_every_element_once():
    packed = np.array([[0, 0], [0, 2], [3, 17], [9, 9], [26, 29]])
    assert (5 * binned(packed, 5, 6)).round().tolist() == [6, 6, 5, 3, 0, 4]


FIGURES = {
    "groups": (uniform(32, 1000, 2000), 4500, 0.01),
    "classes": ([3, 5, -2, *uniform(20, 30, 600)], None, 0.01),
    "large": (uniform(5000, 1, 10**9), None, None),
    "wide": (uniform(40, 10**400, 2 * 10**400), None, 1e-4),
    "long heading": ([-(10**30), *uniform(20, 10**30, 2 * 10**30), 0.25], 10**31, 0.03),
    "no tree": ([1, 2], 5, None),
}


@pytest.mark.parametrize("name", FIGURES)
def test_no_text_of_a_figure_overlaps_or_leaves_the_page(name):
    items, target, eps = FIGURES[name]
    figure = sumbench.explain(items, target, eps=eps).figure()
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [one.get_window_extent(renderer) for one in (*figure.axes[0].texts, *figure.legends)]
    assert len(boxes) >= 3
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_a_notebook_gets_a_picture_and_a_file_its_format(tmp_path):
    run = sumbench.explain(uniform(4, 100, 200))
    assert run._repr_png_().startswith(b"\x89PNG")
    run.figure(tmp_path / "tree.pdf")
    assert (tmp_path / "tree.pdf").read_bytes().startswith(b"%PDF")


def test_the_command_answers_in_the_file_s_own_units():
    bills = "name,amount\na,10.10\nb,12.20\nc,-14.75\nd,11.05\ne,17.40\n"
    flags = ["-", "--target", "15.00", "--eps", "0", "--column", "amount"]
    assert "total 14.85" in cli("solve", *flags, "--solver", "clmz-plain", stdin=bills).stdout
    told = cli("explain", *flags, stdin=bills).stdout
    assert "units of 0.01" in told
    assert "the total 14.85." in told


def test_the_command_takes_one_instance_of_several():
    two = "[4, 5, 8]\n[4, 5, 8, 9]\n"
    assert "first of 2 instances" in cli("explain", "-", stdin=two).stderr
    assert "of 4 items" in cli("explain", "-", "--instance", 2, stdin=two).stdout


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--eps much", "not a number"),
        ("--eps 2", "eps must be"),
        ("--instance 2", "holds 1"),
        ("--out tree.gif", "must end in"),
        ("--out missing/tree.png", "does not exist"),
        ("--option dense_stop=3", "true or false"),
    ],
)
def test_bad_usage_is_refused_before_anything_is_told(flags, cause):
    result = cli("explain", "-", *flags.split(), stdin="4 5 8")
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_the_manual_shows_what_its_examples_print_and_draw(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, excerpts = (DOCS / "explain.md").read_text(), 0
    for language, block in re.findall(r"```(sh|text|python)\n(.*?)```", page, re.S):
        if language == "sh":
            numbers, command = block.removeprefix("echo ").split(" | sumbench ")
            printed = cli(*shlex.split(command), stdin=numbers).stdout.splitlines()
            name = command.split()[-1]
            drawn, kept = Path(name), DOCS / "figures" / f"explain-{name}"
            texts = [
                re.findall(r">([^<]*)</text>", one.read_text("utf-8")) for one in (drawn, kept)
            ]
            assert texts[0] == texts[1] != []
        elif language == "text":
            assert set(block.splitlines()) <= set(map(str.strip, printed))
        else:
            example = doctest.DocTestParser().get_doctest(block, {}, "explain.md", None, 0)
            assert tuple(doctest.DocTestRunner().run(example)) == (0, 5)
        excerpts += 1
    assert excerpts == 6
