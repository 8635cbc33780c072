"""How much input the readers take. Each limit is far above real use."""

from generators.instance import InstanceError

MOST_BYTES = 2**30
MOST_ITEMS = 50_000_000
MOST_DIGITS = 10_000
MOST_EXPONENT = 10_000
# One very fine decimal lengthens every other item when all are scaled to integers.
MOST_SCALED_DIGITS = 2_000_000_000
MOST_JSON_DEPTH = 64


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InstanceError(f"holds more than the limit of {MOST_BYTES:,} bytes")


def check_count(count: int) -> None:
    if count > MOST_ITEMS:
        raise InstanceError(f"holds more than the limit of {MOST_ITEMS:,} items or lines")
