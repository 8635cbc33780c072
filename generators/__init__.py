"""Instance families and file readers."""

from generators.families import FAMILIES, Family, Parameter, generate
from generators.instance import Instance, InstanceError
from generators.readers import read_instances
from generators.writer import write_instance

__all__ = [
    "FAMILIES",
    "Family",
    "Instance",
    "InstanceError",
    "Parameter",
    "generate",
    "read_instances",
    "write_instance",
]
