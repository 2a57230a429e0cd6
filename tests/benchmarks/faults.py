"""The full fault run. It fails if an answer is lost or doubled, or the event feed misses one."""

import asyncio
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.support.deployments import Clustered, OneAddress, UnderSentinel
from tests.support.faults import Load, fault_run

from .figures import heading, row

DEPLOYMENTS = {"one server": OneAddress, "Sentinel": UnderSentinel, "Cluster": Clustered}
# Fewer where recovery is slow, so that the three end together.
FAULTS = {"one server": 130, "Sentinel": 65, "Cluster": 105}
LOAD = Load(decision_makers=8, panels=1, think_seconds=1.5)


async def _over(name, seed):
    def note(fault):
        print(f"{time.strftime('%X')} {name}: {fault}", file=sys.stderr, flush=True)

    with tempfile.TemporaryDirectory() as folder:
        counts = await fault_run(Path(folder), DEPLOYMENTS[name], LOAD, FAULTS[name], seed, note)
    note(f"passed, with {dict(counts[1])}")
    return counts


async def _side_by_side():
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(16))
    runs = (_over(name, seed) for seed, name in enumerate(DEPLOYMENTS))
    return await asyncio.gather(*runs, return_exceptions=True)


def run(options):
    began, outcomes = time.monotonic(), asyncio.run(_side_by_side())
    if failures := [outcome for outcome in outcomes if isinstance(outcome, BaseException)]:
        raise BaseExceptionGroup("The fault run failed", failures)
    heading("", *DEPLOYMENTS, "all")
    for counters in zip(*outcomes, strict=True):
        for what in sorted(set().union(*counters)):
            counts = [counter[what] for counter in counters]
            row(what, *(f"{count:,}" for count in (*counts, sum(counts))))
    print(
        f"\n{sum(FAULTS.values())} faults in {(time.monotonic() - began) / 60:.1f} "
        "minutes. No acknowledged answer was lost or doubled, and the feed missed none."
    )
