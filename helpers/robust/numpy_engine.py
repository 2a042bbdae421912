"""The simulator, written like its equations. Start here to learn what the model does.

Host arrays are shaped (region, host, replicate), and all others (region, 1, replicate).
"""

from collections.abc import Iterator
from types import SimpleNamespace

import numpy as np
from scipy import stats

from helpers.inputs.beta import Floats
from helpers.inputs.scenario import STEPS_A_DAY
from helpers.robust import randomness
from helpers.robust.world import CATEGORIES, CATTLE, Records, World


class Simulation:
    """Every replicate at once. S, L, A, I, R and D are hosts; Sv, Ev and Iv are vectors."""

    def __init__(self, world: World, traits: Records) -> None:
        self.world, self.day, self.discount = world, 0, 1.0
        regions = world.regions
        self.r = SimpleNamespace(
            **{
                name: regions[name].reshape(len(regions), -1, 1)
                for name in regions.dtype.names or ()
            }
        )
        self.t = SimpleNamespace(
            **{name: traits[name].T.copy() for name in traits.dtype.names or ()}
        )
        self.V = self.t.vectors_per_host * total(self.r.head)
        self.S = np.repeat(self.r.head, len(traits), axis=2)
        self.L, self.A, self.I, self.R, self.D, self.protected = np.zeros((6, *self.S.shape))
        self.Sv, self.Ev, self.Iv = self.V.copy(), 0 * self.V, 0 * self.V
        self.detected = np.zeros(self.V.shape, bool)
        self.costs = {category: np.zeros(len(traits)) for category in CATEGORIES}

    def days(self) -> Iterator[None]:
        """Run to the end, pausing each evening."""
        for self.discount in self.world.discounts:  # noqa: B020
            self.spring()
            for _ in range(self.world.scenario.season_days):
                self.introduce(self.luck(randomness.INCURSION) < self.r.incursion)
                self.pay_running_costs()
                if self.infection().any():
                    from_outside = self.arrivals()
                    for _ in range(STEPS_A_DAY):
                        self.step(1 / STEPS_A_DAY, *from_outside)
                    self.detect()
                    self.clear(self.infection() < 0.5)
                self.day += 1
                yield

    def spring(self) -> None:
        scenario, r = self.world.scenario, self.r
        infected_in_autumn = self.infection() > 0
        self.clear(np.ones_like(self.detected))
        lapsed = self.protected * scenario.vaccine_lasts_one_season
        replaced = lapsed + scenario.winter_replacement * (self.R - lapsed)
        self.S, self.R, self.D = self.S + replaced + self.D, self.R - replaced, 0 * self.D
        self.protected = self.S * r.vaccine_effectiveness * r.vaccinated
        self.S, self.R = self.S - self.protected, self.R + self.protected
        self.pay("vaccination", r.vaccinated * r.head * r.vaccine_cost)
        self.introduce(infected_in_autumn & scenario.overwintering)

    def introduce(self, where: np.ndarray) -> None:
        """One susceptible bovine becomes latent."""
        one = where[:, 0] & (self.S[:, CATTLE] >= 1)
        self.S[:, CATTLE] -= one
        self.L[:, CATTLE] += one

    def pay_running_costs(self) -> None:
        r, phi = self.r, self.detected
        inspections = np.where(
            phi, r.inspected_in_outbreak * total(r.head), r.inspected * r.head[:, :1]
        )
        self.pay("inspection", inspections * r.inspection_cost)
        self.pay("movement", phi * total(r.head * r.restriction_cost))
        self.pay("insecticide", phi * total(r.head) * r.insecticide_cost)
        self.pay("exports", phi * r.export_loss)

    def arrivals(self) -> tuple[Floats, Floats]:
        """Today's force of infection from other regions, on hosts and on vectors."""
        r, t = self.r, self.t
        midges = np.tensordot(self.world.coupling, r.dispersal * self.Iv, (0, 0))
        moving = r.movement * ~self.detected * (self.A + self.I)
        animals = np.tensordot(self.world.coupling, moving, (0, 0))
        on_hosts = t.to_host * r.bite_share * midges
        on_vectors = t.to_vector * total(r.bite_share * animals)
        x = np.minimum(np.concatenate([on_hosts, on_vectors], axis=1), 1)
        luck = np.concatenate([self.luck(randomness.ARRIVAL + i) for i in range(3)], axis=1)
        if self.world.scenario.between_regions == "paper":
            x *= luck < x
            return x[:, :2], x[:, 2:]

        susceptible = np.concatenate([self.S, self.Sv], axis=1)
        mean = x * susceptible
        angle = np.concatenate([self.luck(randomness.ARRIVAL_ANGLE + i) for i in range(3)], axis=1)
        large = mean > randomness.LARGEST_EXACT_POISSON
        count = large * randomness.large_poisson(mean, luck, angle)
        some = ~large & (luck < mean)
        count[some] = stats.poisson.isf(luck[some], mean[some])
        count = np.minimum(count, susceptible)
        self.S, self.L = self.S - count[:, :2], self.L + count[:, :2]
        self.Sv, self.Ev = self.Sv - count[:, 2:], self.Ev + count[:, 2:]
        return 0 * on_hosts, 0 * on_vectors

    def step(self, dt: float, x: Floats, xv: Floats) -> None:
        """One Euler step. Each flow leaves one compartment and enters another."""
        r, t, phi = self.r, self.t, self.detected
        q = phi * r.inspected_in_outbreak
        dying = t.vector_mortality * np.where(phi, r.spray_boost, 1)

        infections = np.minimum(t.to_host * r.bite_share * self.Iv + x, 1) * self.S
        onsets = t.onset * self.L
        cases = (1 - r.asymptomatic) * onsets
        deaths = r.mortality * self.I
        leave_L = q * r.detect_latent * self.L
        leave_A = (r.recovery + q * r.detect_asymptomatic) * self.A
        leave_I = (r.recovery + q * r.detect_symptomatic + phi * r.reporting) * self.I
        exposures = (t.to_vector * total(r.bite_share * (self.A + self.I)) + xv) * self.Sv
        vector_onsets = t.vector_onset * self.Ev

        self.S -= dt * infections
        self.L += dt * (infections - onsets - leave_L)
        self.A += dt * (onsets - cases - leave_A)
        self.I += dt * (cases - deaths - leave_I)
        self.R += dt * (leave_L + leave_A + leave_I)
        self.D += dt * deaths
        self.Sv += dt * (t.vector_mortality * self.V - exposures - dying * self.Sv)
        self.Ev += dt * (exposures - vector_onsets - dying * self.Ev)
        self.Iv += dt * (vector_onsets - dying * self.Iv)
        self.pay("illness", dt * r.case_cost * cases)
        self.pay("deaths", dt * r.value * deaths)

    def detect(self) -> None:
        r = self.r
        findable = r.detect_latent * self.L + r.detect_asymptomatic * self.A
        findable += r.detect_symptomatic * self.I
        sentinels_miss = np.exp(-r.inspected * findable[:, :1])
        farmers_miss = (1 - r.reporting) ** np.floor(total(self.I))
        self.detected |= self.luck(randomness.DETECTION) < 1 - sentinels_miss * farmers_miss

    def clear(self, where: np.ndarray) -> None:
        """End the infection in these regions."""
        self.R += where * (self.L + self.A + self.I)
        for compartment in (self.L, self.A, self.I, self.Ev, self.Iv):
            compartment *= ~where
        self.Sv = np.where(where, self.V, self.Sv)
        self.detected &= ~where

    def infection(self) -> Floats:
        return np.asarray(total(self.L + self.A + self.I) + self.Ev + self.Iv)

    def luck(self, purpose: int) -> Floats:
        regions = np.arange(len(self.V))[:, None, None]
        return np.asarray(randomness.uniform(self.t.key, self.day, regions, purpose))

    def pay(self, category: str, amounts: Floats) -> None:
        self.costs[category] += self.discount * amounts.sum(axis=(0, 1))


def total(by_host: Floats) -> Floats:
    return np.asarray(by_host.sum(axis=1, keepdims=True))


def run(world: World, traits: Records) -> Floats:
    """Discounted costs, shaped (replicates, categories)."""
    simulation = Simulation(world, traits)
    for _ in simulation.days():
        pass
    return np.stack(list(simulation.costs.values()), axis=1)
