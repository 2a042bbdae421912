"""Time the exact posterior, with its 95% interval, for surveys of up to ten million tests."""

import time

from helpers.prevalence import Belief, Beta, exact_posterior

PRIORS = {
    "the paper's": Belief(Beta(1, 1), Beta(98, 3), Beta(99, 2)),
    "weak": Belief(Beta(0.5, 0.5), Beta(20, 0.5), Beta(20, 0.5)),
}
SHARES_POSITIVE = [0, 0.001, 0.02, 0.1, 0.3, 0.5, 0.7, 0.97, 1]


def seconds(prior: Belief, tested: int, positive: int) -> float:
    start = time.perf_counter()
    prevalence = exact_posterior(prior, tested, positive).prevalence
    prevalence.quantile(0.025)
    prevalence.quantile(0.975)
    return time.perf_counter() - start


print("Exact posterior: the slowest of nine shares positive, from none to all")
for name, prior in PRIORS.items():
    for tested in (1000, 100_000, 10_000_000):
        slowest = max(seconds(prior, tested, round(share * tested)) for share in SHARES_POSITIVE)
        print(f"{name:>12} priors, {tested:>10,} tests: {slowest:.2f} s")
