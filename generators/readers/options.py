"""What a caller can say about a file. Each field is also a flag of `sumbench solve`."""

from dataclasses import dataclass

from generators.instance import InstanceError

BENCHMARK_FORMATS = ("pisinger", "kplib", "plain", "todd", "jooken", "partition", "subsetsum")
FORMATS = ("list", "csv", "tsv", "xlsx", "json", *BENCHMARK_FORMATS)


@dataclass(frozen=True)
class Options:
    format: str | None
    column: str | int | None
    label: str | int | None
    header: int | None
    last_row: str | None
    sheet: str | int | None
    decimal: str | None
    encoding: str | None
    target: object
    partition: bool
    positive: str | None = None

    def __post_init__(self) -> None:
        choices = {
            "format": FORMATS,
            "decimal": (".", ","),
            "last_row": ("item", "total"),
            "positive": ("debit", "credit", "all"),
        }
        for name, allowed in choices.items():
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InstanceError(f"{name} must be one of {' '.join(allowed)}, not {value!r}")
        if self.header is not None and not (isinstance(self.header, int) and self.header >= 0):
            raise InstanceError(f"header must be a line number or 0, not {self.header!r}")
        if self.partition and self.target is not None:
            raise InstanceError("give --target or --partition, not both")
