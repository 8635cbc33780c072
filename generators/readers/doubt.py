"""A file that can be read in several ways, and the flags that would settle it."""

import dataclasses
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from generators.instance import InstanceError
from generators.readers.options import Options


class Advice(NamedTuple):
    """`text` tells the user to give `option` one of `values`."""

    text: str
    option: str
    values: Iterable[Any]


AS_LIST = Advice("if all the numbers are items, pass --format list", "format", ["list"])


class DoubtError(InstanceError):
    def __init__(self, cause: str, *advice: Advice) -> None:
        super().__init__("; ".join([cause, *(one.text for one in advice)]))
        self.cause, self.advice = cause, advice

    def tested(self, read: Callable[[Options], object], options: Options) -> InstanceError:
        """Keep only the advice under which the file can be read. With none, say what stops it."""
        failures: list[InstanceError] = []

        def works(advice: Advice, options: Options) -> bool:
            for value in advice.values:
                try:
                    read(changed := dataclasses.replace(options, **{advice.option: value}))
                except DoubtError as doubt:
                    further = (one for one in doubt.advice if getattr(changed, one.option) is None)
                    if any(works(one, changed) for one in further):
                        return True
                    if not doubt.advice:
                        failures.append(doubt)
                except InstanceError as error:
                    failures.append(error)
                else:
                    return True
            return False

        kept = [advice for advice in self.advice if works(advice, options)]
        if kept or not failures:
            return DoubtError(self.cause, *kept)
        return InstanceError(f"{self.cause}, and no flag helps: {failures[-1]}")
