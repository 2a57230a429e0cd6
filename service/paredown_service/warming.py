"""Loads what is imported on first use, so that no call to a service that stays has to wait for it.

A command's own service is started for every command, which is why these are left out of the start.
"""

import asyncio
import time
from importlib import import_module

# Sessions come back the moment that a replica is ready. numpy.unique loads numpy.ma.
_FOR_STEPS = ("highspy", "numpy.ma")
_FOR_FILES = (
    ".importing.files",
    ".importing.from_table",
    ".importing.formats.delimited",
    ".importing.formats.parquet_json",
    ".importing.formats.workbooks",
    ".importing.previews",
    ".importing.requirements",
    ".app.records.exports",
    ".app.records.reports",
    "jinja2",
)
_LULL_SECONDS = 0.5
# Of one core.
_IDLE_SHARE = 0.05


def load_for_steps() -> None:
    for module in _FOR_STEPS:
        import_module(module)


async def load_in_a_lull() -> None:
    """An import holds the interpreter lock for long stretches, and would slow calls in progress."""
    while True:
        before = time.process_time()
        await asyncio.sleep(_LULL_SECONDS)
        if time.process_time() - before < _IDLE_SHARE * _LULL_SECONDS:
            break
    for module in (*_FOR_STEPS, *_FOR_FILES):
        await asyncio.to_thread(import_module, module, __package__)
