"""Runs one side of a benchmark: `python -m tests.benchmarks.sides OUT.npz [--tree FOLDER] MODULE FUNCTION [ARGUMENT…]`.

The function returns its answer. Its time leaves out the imports of its module. With `--tree`, tensodsl comes from that
folder, and the function runs twice: the second run, which has no modules left to load, is timed.
"""

import sys
import time
from importlib import import_module

import numpy as np

out, *arguments = sys.argv[1:]
if is_warmed := arguments[0] == "--tree":
    _, tree, *arguments = arguments
    sys.path.insert(0, tree)
module, function, *arguments = arguments
solve = getattr(import_module(f"{__package__}.{module}"), function)
if is_warmed:
    solve(*arguments)
start, used = time.perf_counter(), time.process_time()
answer = solve(*arguments)
np.savez(out, seconds=time.perf_counter() - start, cpu=time.process_time() - used, answer=answer)
