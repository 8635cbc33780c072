"""Numbers and phrases that the text and the figure share."""

from collections.abc import Callable, Sequence
from decimal import ROUND_UP, Context, Decimal
from fractions import Fraction
from string import ascii_uppercase

from harness.paper.explain.trace import Trace

# Writes a number of whole units as the caller wrote the items.
Spell = Callable[[int], str]

_MOST_DIGITS, _MOST_TERMS = 10, 8


def number(value: int) -> str:
    """Exact while it is short, and else to four digits."""
    if abs(value) < 10**_MOST_DIGITS:
        return f"{value:,}"
    return f"{Decimal(value):.3e}".replace("+", "")


def exact(value: int) -> str:
    """In full for longer, where two near amounts are compared."""
    return f"{value:,}" if value < 10 ** (3 * _MOST_DIGITS) else number(value)


def share(value: Fraction) -> str:
    """To three digits, rounded up, so that a bound stays one."""
    context = Context(3, ROUND_UP)
    rounded = context.divide(value.numerator, value.denominator).normalize(context)
    return f"{rounded:e}" if rounded.adjusted() < -4 else f"{rounded:f}"


def counted(count: int, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 'es' if noun.endswith('s') else 's'}"


def added(terms: Sequence[int]) -> str:
    """Such as "3 + 4 = 7". Many or long terms are only counted."""
    text = " + ".join(map(number, terms))
    if len(terms) < 2:
        return text or "0"
    if len(terms) > _MOST_TERMS or len(text) > 60:
        return f"{number(len(terms))} terms, together {number(sum(terms))}"
    return f"{text} = {number(sum(terms))}"


def piece_name(place: int, count: int) -> str:
    return ascii_uppercase[place] if count <= len(ascii_uppercase) else f"#{place + 1}"


def clipped(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:18]}...{text[-18:]}"


def heading(trace: Trace) -> str:
    problem = "Partition" if trace.partition else "Subset Sum"
    size = f"{counted(len(trace.items), 'item')}, target {number(trace.target)}"
    return f"{problem} of {size}, eps = {share(trace.eps)}"


def units(trace: Trace, spell: Spell) -> list[str]:
    """How the amounts shown differ from the caller's."""
    notes = [] if spell(1) == "1" else [f"Amounts count in units of {clipped(spell(1))}."]
    if trace.least:
        notes.append(
            "Negative items count by their size"
            + ", and raise the target" * (not trace.partition)
            + "."
        )
    return notes


def why_no_tree(trace: Trace) -> str:
    if not trace.parts:
        return "All the items that are within the target fit together, so the scheme did not run."
    if not trace.classes:
        return "Every item is tiny, so no tree was built." + " Try a smaller eps." * (
            trace.spent > 0
        )
    return (
        "No tree was built. That takes about four items within a factor of two, of which two fit."
    )
