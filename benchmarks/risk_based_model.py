"""Time the full risk-based model, and measure its memory, at 1 million and 100 million draws."""

import time
import tracemalloc

import numpy as np

from helpers.repeated import Situation, plan_survey

situation = Situation().but(detection_probability=0.8)
print("Risk-based model: the 2006 inputs, with detection")
for iterations in (10**6, 10**8):
    tracemalloc.start()
    start = time.perf_counter()
    plan_survey(situation, iterations, np.random.default_rng(1))
    seconds = time.perf_counter() - start
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    print(f"{iterations:>12,} draws: {seconds:.2f} s, {peak / 1e6:.0f} MB allocated at the peak")
