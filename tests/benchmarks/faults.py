"""The full fault run. It fails if an answer is lost or doubled, or a session ends wrongly."""

import tempfile
from pathlib import Path

from tests.support.faults import fault_run


def run(options):
    with tempfile.TemporaryDirectory() as folder:
        counts = fault_run(Path(folder), decision_makers=200, faults=30)
    print(", ".join(f"{count:,} {what}" for what, count in counts.items()) + ".")
    print("No answer was lost or applied twice, and every session ended on its true best.")
