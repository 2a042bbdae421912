"""A weighted mixture of Beta distributions."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from helpers.inputs.beta import Beta, Floats, check_fraction, check_probability


@dataclass(frozen=True, eq=False)
class BetaMixture:
    """A belief about a proportion: `Beta(a[i], b[i])` with probability `weights[i]`.

    It answers the same questions as a `Beta`.
    """

    weights: Floats = field(repr=False)
    a: Floats = field(repr=False)
    b: Floats = field(repr=False)

    @property
    def _means(self) -> Floats:
        return self.a / (self.a + self.b)

    @property
    def _variances(self) -> Floats:
        return self._means * (1 - self._means) / (self.a + self.b + 1)

    @property
    def mean(self) -> float:
        return float(self.weights @ self._means)

    @property
    def sd(self) -> float:
        """The standard deviation."""
        return float(np.sqrt(self.weights @ (self._variances + (self._means - self.mean) ** 2)))

    def cdf(self, x: ArrayLike) -> Floats:
        """The probability of each x or less."""
        points = np.clip(np.asarray(x, float), 0, 1)
        means = self._means
        # Beyond this reach a component's cdf is 0 or 1 to 15 places, and need not be computed.
        reach = 9 * np.sqrt(self._variances) + 35 / (self.a + self.b)
        probabilities = []
        for point in points.flat:
            near = np.abs(point - means) < reach
            probabilities.append(
                self.weights[near] @ special.betainc(self.a[near], self.b[near], point)
                + self.weights[~near & (means < point)].sum()
            )
        return np.asarray(np.clip(probabilities, 0, 1), float).reshape(points.shape)

    def prob_above(self, threshold: float) -> float:
        """The probability that the proportion is above `threshold`, a fraction."""
        check_fraction("threshold", threshold)
        return float(np.clip(self.weights @ special.betaincc(self.a, self.b, threshold), 0, 1))

    def quantile(self, probability: float) -> float:
        """The value that the proportion is below with this probability."""
        check_probability("probability", probability)

        def excess(log_odds: float) -> float:
            return float(self.cdf(special.expit(log_odds))) - probability

        return float(special.expit(optimize.brentq(excess, -750, 40, xtol=1e-11)))

    def fit(self) -> Beta:
        """The Beta that maximum likelihood would fit to endless draws from this mixture."""
        mean_logs = special.digamma(np.array([self.a, self.b])) - special.digamma(self.a + self.b)
        return Beta.from_mean_logs(mean_logs @ self.weights)
