import subprocess
import sys
from pathlib import Path


def test_every_seeded_fault_still_applies():
    script = Path(__file__).parents[1] / "benchmarks" / "seeded_faults.py"
    checked = subprocess.run([sys.executable, script, "--check"], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stderr
