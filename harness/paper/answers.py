"""A reproduction's answers on scaling and on speed, by the rules in docs/measurement.md."""

import math
from collections.abc import Iterator, Mapping

from harness.analysis.growth import EXPONENTS
from harness.analysis.questions import Answer
from harness.common.text import listed
from harness.common.units import spell_power, spell_seconds
from harness.paper import counts
from harness.paper.comparisons import (
    PROGRAMS,
    PUBLISHED,
    Comparison,
    comparisons,
    transforms_table,
)
from harness.paper.counts import BOUND_SHARE, ELEMENTS, UNIT, Points, rounded
from harness.paper.prior_schemes import PAPER, TUNED
from harness.report.study import Study

# What is left of a count over N log² N must grow by less than sets the previous record apart.
_MOST_POWER = EXPONENTS[0] - 1
# Times within this factor count as level, since machines differ by as much.
_LEVEL = 2
_FASTER = "faster than"


def scaling_answer(study: Study) -> Answer:
    question = f"Does the paper's algorithm, {PAPER}, do near-linear work?"
    curves = counts.work_curves(study)
    products = {name: counts.in_units(counts.points(one, ELEMENTS)) for name, one in curves.items()}
    words = {name: _near_linear(values) for name, values in products.items()}
    evidence = [_growth(name, values) for name, values in products.items() if values]
    share = study.runs[study.runs.solver == PAPER][BOUND_SHARE].max()
    evidence.append(f"No level of any run passed {math.ceil(100 * share)}% of its proved bound.")
    if ideas := [*counts.ideas(study.panels)]:
        parts = [f"{rounded(idea.saving)} without {idea.name}" for idea in ideas]
        evidence.append(
            f"On inputs that need each idea, the work is multiplied by {listed(parts)}."
        )
    evidence += _term_n(study)
    verdict = f"At the sizes run, {_by_word(words)}."
    return Answer(question, verdict, evidence, ("factors", "ideas"))


def _near_linear(products: Points) -> str:
    if not counts.last_decade(products):
        return "it is too early to tell"
    return "yes" if counts.power(products) < _MOST_POWER else "no"


def _growth(inputs: str, products: Points) -> str:
    first, last = counts.last_decade(products) or (min(products), max(products))
    return (
        f"On {inputs} it builds {rounded(products[first])} {UNIT} elements at"
        f" N = 1/eps = {spell_power(first)}, and {rounded(products[last])} at {spell_power(last)}."
    )


def _term_n(study: Study) -> Iterator[str]:
    if panel := counts.sweep_in_n(study.panels):
        elements = counts.points(panel.curves[PAPER], ELEMENTS)
        few, many = [*elements][-2:]
        yield (
            f"At {panel.fixed}, raising n from {spell_power(few)} to {spell_power(many)} multiplies"
            f" the elements by {rounded(elements[many] / elements[few])}."
        )


def speed_answer(study: Study) -> Answer:
    found = [one for one in comparisons(study) if one.race]
    sentences = []
    for kind, subject in ((PUBLISHED, "earlier scheme"), (PROGRAMS, "tuned rival")):
        if words := {one.problem: _standing(one) for one in found if one.kind == kind}:
            ours = PAPER if kind == PUBLISHED else TUNED
            phrases = {problem: f"{word} the best {subject}" for problem, word in words.items()}
            wins = [word == _FASTER for word in words.values()]
            short = "yes" if all(wins) else "in part" if any(wins) else "no"
            sentences.append(f"{kind}, {short}: {ours} is {_by_word(phrases)}.")
    evidence = [*map(_times, found), *_transforms(study)]
    verdict = " ".join(sentences) or "No rival finished the same inputs."
    return Answer("Is it faster than earlier schemes?", verdict, evidence, ("comparisons",))


def _standing(one: Comparison) -> str:
    assert one.race
    size, rival = one.race
    ratio = one.ours.times[size] / rival.times[size]
    return "slower than" if ratio > _LEVEL else "level with" if ratio * _LEVEL > 1 else _FASTER


def _times(one: Comparison) -> str:
    assert one.race
    size, rival = one.race
    times = [f"{curve.solver} {spell_seconds(curve.times[size])}" for curve in (one.ours, rival)]
    return f"{one.problem}, slowest known inputs at N = {spell_power(size)}: {', '.join(times)}."


def _transforms(study: Study) -> Iterator[str]:
    rows = [r for r in transforms_table(study).to_dict("records") if r["Problem"] == "Partition"]
    if rows:
        lengths = ", ".join(f"{row['Solver']} {row['FFT length']}" for row in rows)
        yield f"Partition, greatest total FFT length at N = {rows[0]['N']}: {lengths}."


def _by_word(words: Mapping[str, str]) -> str:
    """
    >>> _by_word({"Partition": "yes", "Subset Sum": "no"})
    'yes on Partition, and no on Subset Sum'
    """
    return ", and ".join(
        f"{word} on {listed([name for name in words if words[name] == word])}"
        for word in dict.fromkeys(words.values())
    )
