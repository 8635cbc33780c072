"""Text formats that are not read, but that a refusal should name."""

import re

from generators.instance import InstanceError

_SNIFFED = 100_000
_SIGNATURES = {
    "XML or HTML": (
        r"(?i)\A\s*+<(?:\?xml|!--|!DOCTYPE"
        r"|[\w:.-]++(?:\s++[\w:.-]++\s*+=|\s*+/>|>[^<]{0,200}<(?!NA>)[\w/!]))"
    ),
    "an MPS model": r"^ROWS *+\n *+[NLGE] ++\S",
    "an LP model": r"(?i)^ *+(?:subject to|s\.t\.) *+$",
    "an OPB model": r"^\* *+#variable=|^(?:m(?:in|ax): *+)?(?:[-+]?\d++ ++~?x\d++ *+){2}[^;\n]*+;",
    "MiniZinc": (
        r"^ *+(?:\w++ *+= *+(?:array\dd\(|\[[^][;]*+\] *+;|\d++ *+;\s*+\w++ *+= *+\[)"
        r"|array *+\[[^][]*+\] *+of |constraint [^;\n]*+;)"
    ),
    # The count of problems, a name, and then the capacity, n and the best known count of bins.
    "OR-Library's bin packing format": r"\A\s*+\d++ *+\n *+[a-zA-Z]\w*+ *+\n(?: *+[\d.]++){3} *+\n",
}


def refuse_foreign(text: str) -> None:
    for name, signature in _SIGNATURES.items():
        if re.search(signature, text[:_SNIFFED], re.M):
            raise InstanceError(f"is {name}, which is not read; save the items as a list or CSV")
