"""`sumbench solve` as a whole process, beside `pandas.read_csv` on the same file.

python benchmarks/solve.py [LINES]...      default: 1000000 10000000
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

SUMBENCH = str(Path(sys.executable).with_name("sumbench"))
PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1])"
LINES_PER_WRITE = 100_000
KINDS: dict[str, tuple[str, Callable[[int], str]]] = {
    "integers": ("", str),
    "decimals": ("amount\n", lambda value: f"{value // 100}.{value % 100:02}"),
    "labelled": ("name,amount\n", lambda value: f"item {value:x},{value // 100}.{value % 100:02}"),
}


def measure(*command: str, repeats: int = 3) -> tuple[float, float]:
    """The least CPU time of a process, which other load disturbs little, and its peak MB."""
    times = []
    for _ in range(repeats):
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        times.append(usage.ru_utime + usage.ru_stime)
        if status:
            sys.exit(f"failed: {' '.join(command)}")
    return min(times), usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def write_sample(path: Path, kind: str, lines: int) -> None:
    header, spell = KINDS[kind]
    rng = np.random.default_rng(0)
    with path.open("w") as stream:
        stream.write(header)
        for start in range(0, lines, LINES_PER_WRITE):
            values = rng.integers(10**8, 10**9, min(LINES_PER_WRITE, lines - start)).tolist()
            stream.writelines(spell(value) + "\n" for value in values)


def main(sizes: list[int]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sample.csv")
        write_sample(path, "labelled", 50)
        for arguments in (["--help"], ["solve", "--help"], ["solve", str(path)]):
            shown = " ".join(arguments).replace(str(path), "(50 lines)")
            print(f"sumbench {shown}: {measure(SUMBENCH, *arguments)[0]:.2f} s")
        print(f"{'file':9} {'lines':>10} {'solve s':>8} {'MB':>6} {'pandas s':>9} {'ratio':>6}")
        for kind in KINDS:
            for lines in sizes:
                write_sample(path, kind, lines)
                repeats = 3 if lines <= 10**6 else 1
                ours, memory = measure(SUMBENCH, "solve", str(path), repeats=repeats)
                theirs = measure(sys.executable, "-c", PANDAS, str(path), repeats=repeats)[0]
                print(
                    f"{kind:9} {lines:10} {ours:8.2f} {memory:6.0f}"
                    f" {theirs:9.2f} {ours / theirs:6.2f}"
                )


if __name__ == "__main__":
    main([int(float(size)) for size in sys.argv[1:]] or [10**6, 10**7])
