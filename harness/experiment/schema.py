"""The experiment file, and one line for whatever is wrong with it."""

import dataclasses
import difflib
import json
import os
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from generators.readers.options import Options
from harness.common.errors import HarnessError
from harness.common.files import decode
from harness.common.units import parse_bytes, parse_seconds
from solvers.plugins import Returns, function_name, names_a_program
from solvers.registry import Guarantee

T = TypeVar("T")
_MOST_DEPTH = 64
Model = TypeVar("Model", bound=BaseModel)
_READING_OPTIONS = [field.name for field in dataclasses.fields(Options)]


def _whole(value: Any) -> Any:
    """TOML reads 1e5 as a float."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _listed(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple | range) else [value]


Several = Annotated[list[T], Field(min_length=1), BeforeValidator(_listed)]
Count = Annotated[int, Field(ge=1), BeforeValidator(_whole)]
Seed = Annotated[int, Field(ge=0)]
Eps = Annotated[float, Field(ge=0, lt=1, allow_inf_nan=False)]
Seconds = Annotated[float, BeforeValidator(parse_seconds)]
Bytes = Annotated[int, BeforeValidator(parse_bytes)]
Text = Annotated[str, Field(min_length=1, pattern=r"^[^\x00]*$")]
Settings = dict[str, Any]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class SolverEntry(Strict):
    """A name, file, function or executable, with options. `sweep` has options to try in turn."""

    name: Text
    label: Text | None = None
    options: Settings = {}
    sweep: dict[str, Several[Any]] = {}
    command: Several[Text] | None = None
    files: Several[Text] = []
    guarantee: Guarantee | None = None
    partition_only: bool = False
    max_bits: Count | None = None
    returns: Returns | None = None
    function: Callable[..., object] | None = Field(None, exclude=True)

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        entry = value if isinstance(value, dict) else {"name": value}
        if callable(function := entry.get("name")):
            return entry | {"name": function_name(function), "function": function}
        if not isinstance(entry.get("name", ""), str):
            raise ValueError(f"a solver must be a name, a path or a function, not {function!r:.60}")
        return entry

    @property
    def words(self) -> list[str]:
        """The command of an executable, and nothing for any other solver."""
        return self.command or ([self.name] if names_a_program(self.name) else [])

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        has_limits = self.partition_only or self.max_bits
        if not self.words and (
            has_limits or self.returns or (self.guarantee and not self.function)
        ):
            cause = "guarantee, partition_only, max_bits and returns go with a command"
            raise ValueError(f"{cause}; a Python solver sets them itself, in capitals")
        if both := self.options.keys() & self.sweep.keys():
            raise ValueError(f"{min(both)} is in both options and sweep")
        if has_limits and not self.guarantee:
            raise ValueError("an executable needs a guarantee: exact, strong, weak or none")
        return self


class _Runs(Strict):
    """What the top of the file sets, and a block of instances may override."""

    solvers: Several[SolverEntry] = []
    eps: Several[Eps] = []
    repeats: Count = 1
    precision: Annotated[float, Field(ge=0, lt=1, allow_inf_nan=False)] = 0
    budget: Seconds = 10.0
    timeout: Seconds = 60.0
    memory: Bytes = 4 * 10**9


class Block(_Runs):
    family: Text | None = None
    files: Several[Text] | None = None
    n: Several[Count] | None = None
    seeds: Several[Seed] = [0]
    parameters: Settings = {}

    @model_validator(mode="before")
    @classmethod
    def _gather_reading_options(cls, value: Any) -> Any:
        """For files, `column`, `target` and the reader's other options are the parameters."""
        if not isinstance(value, dict) or "files" not in value or "parameters" in value:
            return value
        options = {name: value[name] for name in value if name in _READING_OPTIONS}
        return {name: value[name] for name in value.keys() - options} | {"parameters": options}

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.family is None) == (self.files is None):
            raise ValueError("give either family or files")
        if self.files and self.n:
            raise ValueError("n goes with a family, not with files")
        return self


class Experiment(_Runs):
    instances: Several[Block]
    order_seed: Seed = 0
    # What `sumbench reproduce` adds to the runs, which that command checks.
    reproduce: Settings | None = None

    def blocks(self) -> list[Block]:
        """The blocks, each with the settings that it inherits."""
        return [
            block.model_copy(
                update={
                    name: getattr(self, name)
                    for name in _Runs.model_fields.keys() - block.model_fields_set
                }
            )
            for block in self.instances
        ]

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        for name in ("solvers", "eps"):
            if not all(getattr(block, name) for block in self.blocks()):
                raise ValueError(f"{name} is missing")
        has_budget = "budget" in self.model_fields_set.union(
            *(block.model_fields_set for block in self.instances)
        )
        if has_budget and not any(block.precision for block in self.blocks()):
            raise ValueError("budget goes with precision")
        return self


def spell_settings(settings: Settings) -> str:
    pairs = [f"{name}={json.dumps(settings[name], default=str)}" for name in sorted(settings)]
    return f"[{' '.join(pairs)}]".replace('"', "") if pairs else ""


def read_experiment(path: Path) -> Experiment:
    return parse_experiment(_document(path), str(path))


def read_solvers(path: Path) -> list[SolverEntry]:
    """Those of an experiment file, which for this purpose needs nothing but `solvers`."""
    if "instances" in (document := _document(path)):
        blocks = parse_experiment(document, str(path)).blocks()
        return [entry for block in blocks for entry in block.solvers]
    if not (entries := parsed(_Runs, document, str(path)).solvers):
        raise HarnessError(f"{path}: solvers is missing")
    return entries


def _document(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decode(path.read_bytes(), path))
    except OSError as error:
        raise HarnessError(f"{path}: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise HarnessError(f"{path}: not valid TOML: {error}") from None


def parse_experiment(document: Mapping[str, Any], origin: str = "experiment") -> Experiment:
    return parsed(Experiment, document, origin)


def parsed(model: type[Model], document: Mapping[str, Any], origin: str) -> Model:
    try:
        return model.model_validate(plain(document))
    except RecursionError:
        raise HarnessError(f"{origin}: is nested past the limit of {_MOST_DEPTH} levels") from None
    except ValidationError as error:
        # A misspelt key also shows as a missing one, and the misspelling is the cause.
        first = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise HarnessError(f"{origin}: {_complaint(first)}") from None


def plain(value: Any, depth: int = 0) -> Any:
    """What a notebook holds, as TOML would have given it: no paths, and nothing of NumPy's."""
    if depth > _MOST_DEPTH:
        raise RecursionError
    if isinstance(value, Mapping):
        return {plain(name): plain(member, depth + 1) for name, member in value.items()}
    if isinstance(value, list | tuple):
        members = [plain(member, depth + 1) for member in value]
        return members if isinstance(value, list) else tuple(members)
    if isinstance(value, np.generic):
        # By its shortest spelling, so that a float32 of 0.1 is still 0.1.
        return float(str(value)) if isinstance(value, np.floating) else value.item()
    if hasattr(value, "__array__") and not callable(value):
        array = np.asarray(value)
        return plain(list(array) if array.ndim else array[()])
    return os.fsdecode(value) if isinstance(value, os.PathLike) else value


def _complaint(fault: Mapping[str, Any]) -> str:
    steps = fault["loc"]
    place = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in steps)[1:]
    match fault["type"]:
        case "extra_forbidden":
            model = SolverEntry if "solvers" in steps[:-1] else Block if steps[1:] else Experiment
            known = [*model.model_fields, *(_READING_OPTIONS if model is Block else [])]
            near = difflib.get_close_matches(steps[-1], known, n=1)
            advice = f"did you mean {near[0]}?" if near else f"use {', '.join(model.model_fields)}"
            if near == [steps[-1]]:
                advice = "it goes with files, and not beside parameters"
            return f"unknown key {place}; {advice}"
        case "missing":
            return f"{place} is missing"
        case "too_short":
            return f"{place} is empty"
        case "value_error":
            return f"{place}: {fault['ctx']['error']}".removeprefix(": ")
    return f"{place}: {fault['msg'].removeprefix('Input ')}, not {fault['input']!r:.60}"
