import argparse
from importlib import import_module
from pathlib import Path

from paredown.cli.flags import add_table_flags

PARTS = ["questions", "scale", "slips", "panels", "load", "faults"]

parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
add_table_flags(parser, optional=True)
parser.add_argument("--only", type=lambda text: text.split(","), help=f"any of {','.join(PARTS)}")
parser.add_argument("--plot", type=Path, help="draw the questions by method into this file")
options = parser.parse_args()
for part in options.only or (["questions"] if options.file else PARTS):
    print(f"\n## {part}\n", flush=True)
    import_module(f"{__package__}.{part}").run(options)
