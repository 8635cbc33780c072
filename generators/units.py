"""How a file writes its durations or sizes, so that results can be written the same way."""

from dataclasses import dataclass
from fractions import Fraction

SECONDS, BYTES = "seconds", "bytes"
_BASE_SUFFIXES = {SECONDS: "s", BYTES: "B"}
_SHORT_PLACES = 3


@dataclass(frozen=True)
class Unit:
    """Amounts count in `base`, which is seconds or bytes.

    `clock` is "m:ss", "h:mm" or "h:mm:ss" where the file has colons. `suffixes` are those that it
    uses, such as " MB", each with its worth and the largest first. `compound` is as in "1h 30m".
    """

    base: str
    clock: str = ""
    suffixes: tuple[tuple[str, Fraction], ...] = ()
    compound: bool = False

    def spell(self, amount: Fraction) -> str:
        """Write an amount of the base exactly."""
        if amount < 0:
            return "-" + self.spell(-amount)
        if self.clock:
            return self._on_clock(amount)
        for suffix, worth in self.suffixes[:-1]:
            count, rest = divmod(amount, worth)
            if count and rest and self.compound:
                return f"{count}{suffix} {self.spell(rest)}"
            if count and (amount / worth * 10**_SHORT_PLACES).denominator == 1:
                return _digits(amount / worth) + suffix
        suffix, worth = self.suffixes[-1]
        places = places_of(amount / worth)
        if places is None or (places > _SHORT_PLACES and amount.denominator == 1):
            suffix, worth = " " * suffix.startswith(" ") + _BASE_SUFFIXES[self.base], Fraction(1)
        return _digits(amount / worth) + suffix

    def _on_clock(self, amount: Fraction) -> str:
        minutes, seconds = divmod(amount, 60)
        tail = ":" + "0" * (seconds < 10) + _digits(seconds)
        if self.clock == "m:ss" and minutes < 60:
            return f"{minutes}{tail}"
        tail = "" if self.clock == "h:mm" and not seconds else tail
        return f"{minutes // 60}:{minutes % 60:02}{tail}"


def places_of(number: Fraction) -> int | None:
    """How many decimal places a number needs, or None if its decimals never end."""
    rest, counts = number.denominator, {2: 0, 5: 0}
    for prime in counts:
        while rest % prime == 0:
            rest //= prime
            counts[prime] += 1
    return max(counts.values()) if rest == 1 else None


def _digits(number: Fraction) -> str:
    places = places_of(number) or 0
    whole, fraction = divmod(int(number * 10**places), 10**places)
    return f"{whole}.{fraction:0{places}}" if places else str(whole)
