"""The risk-based model, on the 2006 inputs with detection."""

import time
import tracemalloc

import numpy as np

from helpers.repeated import Situation, plan_survey


def main() -> None:
    situation = Situation(detection_probability=0.8)
    for iterations in (10**6, 10**7):
        tracemalloc.start()
        start = time.perf_counter()
        plan_survey(situation, iterations, np.random.default_rng(1))
        seconds = time.perf_counter() - start
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        print(f"  {iterations:,} draws: {seconds:.2f} s, {peak / 1e6:.0f} MB allocated at the peak")
