"""Benchmarks: `make bench`. Times are compared only within one run."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.setdefault("GRPC_VERBOSITY", "NONE")
os.environ["GRPC_ENABLE_FORK_SUPPORT"] = "0"
