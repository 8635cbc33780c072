"""Columns that carry signs: one that says debit or credit, or one each for debits and credits."""

import re
from collections.abc import Sequence

import numpy as np

from generators.instance import narrowest
from generators.readers.amounts import Amounts, Locate, with_sides
from generators.readers.columns import is_meant_as_amount, is_numeric
from generators.readers.doubt import Advice, DoubtError
from generators.readers.names import (
    column_title,
    is_key_name,
    is_label_name,
    plain_name,
    speaks_of_amounts,
)
from generators.readers.spelling import CREDIT, DEBIT, TYPOGRAPHY, quoted


def _sides(debits: str, credits: str) -> dict[str, int]:
    return dict.fromkeys(debits.split(","), DEBIT) | dict.fromkeys(credits.split(","), CREDIT)


_WORDS = _sides(
    "debit,dr,db,dbit,d\u00e9bit,d\u00e9bito,debet,soll,af,withdrawal,expense,purchase,sale"
    ",charge,invoice",
    "credit,cr,crdt,cr\u00e9dit,cr\u00e9dito,kredit,haben,bij,deposit,income,refund"
    ",return,credit note",
)
# These mean a side only under a header that says so. D and C may be grades.
_SHORT_WORDS = _sides("d,s,out,outgoing", "c,h,in,incoming")
_SYMBOLS = _sides("+,+1,1,plus,positive", "-,-1,minus,negative")
_ALL_WORDS = _WORDS | _SHORT_WORDS | _SYMBOLS
_SIGN_NAME = re.compile(
    r"\b(sign|vorzeichen|direction|indicator|dc|cd|drcr|crdr|d c|c d|s h|in out|dr cr|cr dr"
    r"|debit (or )?credit|credit (or )?debit|soll haben|af bij)\b"
)
_TYPE_NAME = re.compile(r"\b(type|typ|kind|side|flag)\b")
_CARD_NAME = re.compile(r"\b(card|method|payment|paid|tender)\b")
_DEBIT_NAME = re.compile(
    r"\b(d[e\u00e9]bit[os]?|debet|dr|withdrawals?|(paid|money) out|outflow|expenses?|soll|debe"
    r"|ausgaben?|belastung|cargos?)\b|^out$"
)
_CREDIT_NAME = re.compile(
    r"\b(cr[e\u00e9]dit[os]?|kredit|cr|deposits?|(paid|money) in|inflow|income|haben|haber"
    r"|einnahmen?|gutschrift|abonos?)\b|^in$"
)
_BLANKS = {"", "-", "--", "\u2013", "\u2014", "null"}


def sign_column(
    names: list[str], columns: list[list[str]], amounts: int, notes: list[str]
) -> int | None:
    for index, cells in enumerate(columns):
        name, words = plain_name(names[index]), [_word(cell) for cell in cells if cell.strip()]
        if index == amounts or not words or is_label_name(name) or _CARD_NAME.search(name):
            continue
        known, typed = {_WORDS.get(word) for word in words}, bool(_TYPE_NAME.search(name))
        if (
            (_SIGN_NAME.search(name) and any(word in _ALL_WORDS for word in words))
            or (None not in known and (typed or len(columns) > 2))
            or set(words) == {"debit", "credit"}
            or set(words) == {"dr", "cr"}
            or set(words) == {"+", "-"}
            or (typed and known >= {DEBIT, CREDIT} and {"debit", "dr"} & set(words))
            or ((typed or not name) and set(words) in ({"d", "c"}, {"in", "out"}))
        ):
            return index
        if typed and CREDIT in known:
            notes.append(f"{column_title(index, names)} names credits, but was not used for signs")
    return None


def signed_by(
    amounts: Amounts, cells: Sequence[str], title: str, locate: Locate, notes: list[str]
) -> Amounts:
    """Give each amount the sign that its cell in the sign column states."""
    if amounts.positive or (amounts.values < 0).any():
        notes.append(f"the amounts have signs of their own, so {title} was not used for signs")
        return amounts
    sides = {cell: _ALL_WORDS.get(_word(cell), 0) for cell in dict.fromkeys(cells)}
    for cell, side in sides.items():
        if cell.strip() and not side:
            raise DoubtError(
                f"{locate(cells.index(cell))}: {quoted(cell.strip())} in {title} is neither a debit"
                " nor a credit",
                Advice(
                    "pass --positive all to read the amounts without signs", "positive", ["all"]
                ),
            )
    marks = np.fromiter(map(sides.__getitem__, cells), np.int8, len(cells))
    if all(_word(cell) in _SYMBOLS for cell, side in sides.items() if side):
        notes.append(f"{title} gave the signs: rows marked minus are negative")
        return amounts._replace(values=np.where(marks == CREDIT, -amounts.values, amounts.values))
    meanings = {side: cell.strip() for cell, side in sides.items() if side}
    kinds = {DEBIT: "a debit", CREDIT: "a credit"}
    meant = ", and ".join(f"{quoted(cell)} is {kinds[side]}" for side, cell in meanings.items())
    notes.append(f"{title} gave the signs: {meant}")
    return with_sides(amounts, marks, locate)


def ledger_columns(names: list[str], columns: list[list[str]]) -> tuple[int, int] | None:
    """The columns of debits and of credits, where each row fills one and no other is the amount."""
    plain = list(map(plain_name, names))
    holding = [
        index
        for index, cells in enumerate(columns)
        if not is_key_name(names[index])
        and (all(map(is_blank, cells)) or is_numeric(cells, is_meant_as_amount))
    ]
    debits = [i for i in holding if _DEBIT_NAME.search(plain[i])]
    credits = [i for i in holding if _CREDIT_NAME.search(plain[i])]
    if len(debits) != 1 or len(credits) != 1 or debits == credits:
        return None
    rest = [i for i in holding if i not in debits + credits and "balance" not in plain[i]]
    if any(speaks_of_amounts(names[index]) for index in rest):
        return None
    pairs = list(zip(columns[debits[0]], columns[credits[0]], strict=True))
    # A row of totals fills both.
    both = sum(all(re.search("[1-9]", cell) for cell in pair) for pair in pairs[:-1])
    return (debits[0], credits[0]) if 2 * both < len(pairs) - 1 or not both else None


def has_counterpart(chosen: int, names: list[str], columns: list[list[str]]) -> bool:
    """Whether another column holds the amounts of the rows that this one leaves empty."""
    sides = [
        (bool(_DEBIT_NAME.search(name)), bool(_CREDIT_NAME.search(name)))
        for name in map(plain_name, names)
    ]
    if len(set(sides[chosen])) == 2 and sides[chosen][::-1] in sides:
        return True
    gaps = list(map(is_blank, columns[chosen]))
    return len(set(gaps)) == 2 and any(
        is_numeric(cells) and [not is_blank(cell) for cell in cells] == gaps for cells in columns
    )


def net_of(both: Amounts) -> Amounts:
    """Debits less credits, from all of the debits followed by all of the credits."""
    # A column that is negative throughout only repeats what its header says.
    debits, credits = (-half if (half <= 0).all() else half for half in np.split(both.values, 2))
    return both._replace(values=narrowest(debits - credits), positive="debit")


def is_blank(cell: str) -> bool:
    return cell.strip() in _BLANKS


def _word(cell: str) -> str:
    return cell.translate(TYPOGRAPHY).strip().removesuffix(".").casefold()
