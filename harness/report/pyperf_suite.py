"""pyperf.json: a benchmark for each case, with a value for each repeat.

It is written as JSON, because `pyperf.BenchmarkSuite` takes quadratic time to build.
"""

import json
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import pandas as pd

from harness.analysis.summaries import CASE


def pyperf_text(runs: pd.DataFrame, spreads: pd.DataFrame, manifest: Mapping[str, Any]) -> str:
    """Empty where nothing was timed, since pyperf has no empty suite."""
    timed = runs[(runs.status == "ok") & (runs.seconds > 0)].sort_values([*CASE, "repeat"])
    values, hosts = defaultdict(list), defaultdict(set)
    columns = (timed[name].tolist() for name in ["seconds", "host", *CASE])
    for seconds, host, *case in zip(*columns, strict=True):
        values[*case].append(seconds)
        hosts[*case].add(host or "unknown")
    unstable = set(spreads.index[spreads.unstable])
    benchmarks = [
        {
            "metadata": {
                "name": "{} {} eps={} seed={}".format(*case),
                "hostname": " ".join(sorted(hosts[case])),
                **({"tags": ["unstable"]} if case in unstable else {}),
            },
            "runs": [{"values": values[case]}],
        }
        for case in values
    ]
    used = {host for names in hosts.values() for host in names}
    machines = [manifest.get("hosts", {}).get(host, {}) for host in sorted(used)]
    shared = {
        name: value
        for name, value in (machines[0] if machines else {}).items()
        if name != "host" and all(machine.get(name) == value for machine in machines)
    }
    metadata = shared | {
        "unit": "second",
        "loops": 1,
        "commit": manifest.get("commit") or "unknown",
    }
    suite = {"version": "1.0", "metadata": metadata, "benchmarks": benchmarks}
    return json.dumps(suite, separators=(",", ":")) + "\n" if benchmarks else ""
