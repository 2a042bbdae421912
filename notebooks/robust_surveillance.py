# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Robust surveillance when the model is in doubt
#
# **This chapter is a replication from prose.** In our copy of the paper most of the equations are
# lost or garbled and the figures are missing, and several inputs were never published. We have
# rebuilt the model from its description and filled the gaps with what seemed plausible. When one
# of its claims fails here, it fails in *our reading* of the paper.
#
# Its question is a good one. A disease is on the way, and a government must choose: inspect
# sentinel animals, vaccinate, or wait? A model can put a cost on each choice. But for a new disease
# some of the model's inputs are little more than guesses, and we cannot even say how wrong they may
# be. So the paper does not look for the cheapest policy. It asks which policy lets us be the *most
# wrong* and still avoid disaster.
#
# The inputs come first. Give the chapter another scenario file and it is about your country.

# %% mystnb={"code_prompt_show": "Show the inputs"} tags=["parameters", "hide-input"]
# Parameters.

# Simulated futures for each point of a curve (count). 3,688 or more are needed
# to put an upper limit on a 99.9th percentile.
replicates = 10000
# The paper's panels to compute.
panels = ["1A", "1B", "1C", "1D", "2A", "2B", "2C", "2D"]
# Horizons of uncertainty, each from 0 to 1 (no unit).
horizons = [0, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1]
# Path of a YAML scenario. None: bluetongue in England and Wales.
scenario = None
# Seed of the random numbers (whole number).
seed = 1
# Folder for the tables, the figures and results.json. None: write nothing.
output_dir = None

# %% tags=["remove-input"]
from helpers.inputs.robust import load_study

study = load_study(globals())

# %% mystnb={"code_prompt_show": "Show the set-up"} tags=["hide-input"]
import warnings

import numpy as np
import pandas as pd

from helpers import robust
from helpers.infogap import TooFewReplicates
from helpers.infogap.tail import FEWEST_REPLICATES
from helpers.presentation import Report, count, listed, literal, money, say
from helpers.presentation.progress import Progress
from helpers.presentation.robust import (
    diagram,
    figures,
    outbreak_figures,
    paper,
    tables,
)
from helpers.presentation.robust.names import PANEL_TITLES, plain_name
from helpers.robust.claims import READINGS, judge_claims

settings, country = study.settings, study.scenario
replicates, seed = settings.replicates, settings.seed
report = Report("robust_surveillance", settings, is_paper=study.is_paper)
rng = np.random.default_rng(seed)
progress = Progress()
# The chapter says this once, in its own words.
warnings.simplefilter("ignore", TooFewReplicates)


def named(policy):
    return f"*{literal(plain_name(policy))}*"


# %% [markdown]
# ## One outbreak

# %% jupyter={"source_hidden": true} tags=["remove-input"]
animals = sum(
    region.cattle + region.sheep for region in country.regions.values()
)
say(
    """Bluetongue reached England in 2007. It is carried by biting midges, so it spreads only in the
    warm months. Sheep sicken and die. Cattle seldom show it, but the midges prefer them. The paper
    divides England and Wales in two: a high-risk region around the 2007 outbreaks, and the rest."""
    if study.is_england
    else "",
    ""
    if study.is_paper
    else """**This run has its own inputs.** Its results are computed from them, and comparison
    with the paper is left out.""",
    f"""The scenario has {count(len(country.regions), "region")} and {animals:,.0f} animals. We
    follow them for {count(country.years, "season")} of {count(country.season_days, "day")}. One
    such future is a **replicate**, and each point in this chapter rests on {replicates:,} of them.
    Everything that follows is simulated.""",
)
report.figure(
    "compartments",
    diagram.compartments(),
    "The compartments of one region. Solid arrows move animals or midges; dashed ones are bites.",
)

# %% [markdown]
# Now and then infection arrives from abroad, and one cow becomes latent. What happens next is a
# relay between animals and midges. For each species,
#
# $$
# \begin{aligned}
# S' &= -\lambda S, & L' &= \lambda S - L/\mu, \\
# A' &= \theta L/\mu - A/\varepsilon, \qquad & I' &= (1-\theta) L/\mu - I/\varepsilon - \eta I.
# \end{aligned}
# $$
#
# A prime means the change in a day. Incubation lasts $\mu$ days and infectiousness $\varepsilon$.
# A share $\theta$ of animals show no symptoms, and the others die at a rate $\eta$. The **force of
# infection**, $\lambda$, comes from the midges, which have a force of their own:
#
# $$
# \lambda = \rho\,b\,a\,\xi\,\frac{I_v}{N}, \qquad
# \lambda_v = \rho\,\beta\,a \sum_{\text{species}} \xi\,\frac{A + I}{N}.
# $$
#
# A midge bites $a$ times a day, and gives a share $\xi$ of its bites to a species with $N$ head. A
# bite infects an animal with probability $b$, and a midge with probability $\beta$. Animals live on
# farms and not in one great field, so the **mixing**, $\rho$, scales all of this down. A few midges
# and animals also cross between regions.
#
# ### Can it grow?
#
# Much about the midges is known only as a range, so each replicate draws its own values. They
# decide $R_0$, the number of new infections that one infection causes in a fully susceptible
# region, averaged over the two legs of the relay. An outbreak can grow only if $R_0 > 1$.

# %%
r0 = robust.reproduction_numbers(country, replicates, seed=seed)[:, 0]

# %% jupyter={"source_hidden": true} tags=["remove-input"]
report.figure(
    "reproduction",
    outbreak_figures.reproduction(r0),
    "The basic reproduction number in the first region, before any control.",
)
growing = np.mean(r0 > 1)
say(
    f"""The median is {np.median(r0):.2f}, and $R_0$ is above 1 in {growing:.0%} of replicates. """
    + (
        "In most futures, then, an incursion simply fades away."
        if growing < 0.5
        else ""
    )
)

# %% [markdown]
# ### Finding it, and paying for it
#
# A **policy** says what share of each region's cattle are inspected each day, and what share of its
# animals are vaccinated each spring. An outbreak is detected when an inspection finds it, or a
# farmer reports it. From then until it is gone, inspection is stepped up, the infected animals that
# it finds are removed, midges are sprayed, movement stops and exports are lost. Winter ends any
# outbreak, unless the scenario says otherwise.
#
# We simulate every policy, and discount its costs to the present.

# %%
costs = {
    policy: robust.simulate(country, policy, replicates, seed=seed)
    for policy in country.policies
}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
report.table("policies", *tables.policies(country), "The policies.")
watching = next(
    (name for name, x in country.policies.items() if x.survey),
    next(iter(costs)),
)
total = costs[watching].sum(axis=1).sort_values(kind="stable")
chosen = total.index[int(0.99 * len(total))]
days = robust.follow(country, watching, chosen, seed=seed)
days["infected"] = days.filter(regex="_[LAI]$").sum(axis=1)
peak = days.loc[days["infected"].idxmax()]
season = days[
    (days["year"] == peak["year"]) & (days["region"] == peak["region"])
]
if peak["infected"] > 0:
    say(
        f"""To see a bad future, take the policy {named(watching)} and the replicate at its 99th
        percentile of cost. Here is the season of its largest outbreak: year {peak["year"]}, in
        region *{literal(peak["region"])}*."""
    )
    report.figure(
        "epidemic",
        outbreak_figures.epidemic(season),
        "One simulated outbreak. Here k is a thousand, M a million and G a billion.",
    )
    arrival = season["day"][season["infected"] > 0].min()
    found = season[season["detected"]]
    say(
        f"Infection arrives on day {arrival}. "
        + (
            f"""It is detected on day {found["day"].iloc[0]}, with
            {found["infected"].iloc[0]:,.0f} animals infected. """
            if len(found)
            else "It is never detected. "
        )
        + f"""The number infected is highest on day {peak["day"]}, at {peak["infected"]:,.0f}, and
        {season[["cattle_D", "sheep_D"]].iloc[-1].sum():,.0f} have died by the season's end."""
    )
else:
    say(
        "Even the replicate at the 99th percentile of cost has no infection, so none is drawn."
    )
report.figure(
    "money",
    outbreak_figures.money(costs),
    "Where the money goes, at the best estimates. The two panels have different scales.",
)
means = pd.Series({policy: x.sum(axis=1).mean() for policy, x in costs.items()})
bad = costs[watching][total.sort_index() >= total.quantile(0.99)].mean()
say(
    f"""On average the cheapest policy is {named(means.idxmin())}, at {money(means.min())}. But an
    average hides the futures that a government fears. In the worst 1%, {named(watching)} costs
    {money(bad.sum())}"""
    + (f", and its largest item is {bad.idxmax()}." if bad.sum() else "."),
    """Notice that an outbreak which is never detected costs only its sick and dead animals. It is
    detection that brings the bills for control and lost exports. In this model, looking can be
    worse than not looking.""",
)

# %% [markdown]
# ## The inputs

# %% jupyter={"source_hidden": true} tags=["remove-input"]
report.table("regions", *tables.regions(country), "The regions.")
report.table(
    "hosts",
    *tables.hosts(country),
    "The animals.",
    rebuilds="Tables 1 and 2, corrected",
)
report.table(
    "other_inputs",
    *tables.other_inputs(country),
    "The midges, the controls and the calendar. Each replicate draws its own value from a range.",
)
if study.is_england:
    say(
        "These are the paper's Tables 1 and 2, with these repairs and additions.",
        """- The paper's table swaps the movement of cattle and of sheep, and the incursion rates of
        the two regions. Its own footnotes give the order that we use.""",
        """- Its Table 2 has aspirations of 5, 2.5 and 0.5% of the cattle's value, and its text 60,
        50 and 40%. Only the text's fit the costs that it reports. We use those, and report
        both.""",
        f"""- Mixing was never published. Ours, {country.vector.mixing:g}, is **calibrated**: it
        gives costs of the paper's order. No result that rests on it counts as reproduced.""",
        """- The length of the season, the winter's replacement and the low-risk region's exports
        are **assumed**.""",
    )

# %% [markdown]
# ## How wrong can we afford to be?
#
# Info-gap theory needs three things: a model, an aspiration, and a way of being wrong.
#
# The **aspiration** is the most that we could bear to pay. Since costs are random, the paper asks
# that their 99.9th percentile stay under it. Only one future in a thousand may be worse.
#
# The way of being wrong is an **error model**. At a **horizon of uncertainty** $\alpha$, an input
# is taken at the worst value within that distance of its best estimate. By default,
#
# $$
# \text{worst} = \min(\text{best} \times e^{10\alpha},\ 1)
# \quad\text{or}\quad
# \text{best} \times e^{-2\alpha},
# $$
#
# according to whether it harms by rising or by falling. $\alpha$ is not a probability, and has no
# unit. The table says what it means here.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
report.table(
    "horizons",
    *tables.horizons(country),
    "Each doubted input at a few horizons. Incursion is the highest daily rate of any region.",
)

# %% [markdown]
# A policy's **robustness** is the largest horizon up to which it still meets the aspiration:
#
# $$
# \hat\alpha = \max\bigl\{\alpha :\ \text{99.9th percentile} \le \text{aspiration at every horizon
# up to } \alpha \bigr\}.
# $$
#
# So we need a curve of cost against $\alpha$ for each policy, and the paper draws a **panel** of
# such curves for each doubt. Every point uses the same random numbers. Replicate 7 has the same
# midges and the same luck under every policy, so differences between policies are not mere luck.

# %% tags=["nbval-ignore-output", "remove-output"]
sweep = robust.Sweep(replicates, seed, progress)
curves = {}
for panel in settings.panels:
    progress.now(f"Panel {panel}")
    curves[panel] = sweep.panel(country, panel, settings.horizons)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
points = tables.curves(curves)
report.data("curves", points)
enough = replicates >= FEWEST_REPLICATES
say(
    f"""A 99.9th percentile of {replicates:,} replicates rests on the worst
    {replicates // 1000} or so, and is not precise. The bands are 95% confidence intervals. A curve
    is acceptable for as long as it stays under a dotted line."""
    if enough
    else f"""**{replicates:,} replicates are too few.** They put no upper limit on a 99.9th
    percentile, so the curves have no bands and cannot rank policies. Use at least
    {FEWEST_REPLICATES:,}."""
)
for number in "12":
    shown = points[points["panel"].str.startswith(number)]
    if shown.empty:
        continue
    report.figure(
        f"figure{number}",
        figures.panels(shown, country.aspirations),
        "The 99.9th percentile of discounted cost, as each doubt grows.",
        rebuilds=f"Figure {number}",
    )
    readings = []
    for panel, rows in shown.groupby("panel"):
        first, last = (
            rows[rows["alpha"] == settings.horizons[i]]["q999"] for i in (0, -1)
        )
        readings.append(
            f"""- **{panel}. {PANEL_TITLES[panel]}.** At α = {settings.horizons[-1]:g} the policies
            run from {money(last.min())} to {money(last.max())}"""
            + (
                f", against {money(first.min())} to {money(first.max())} at the start."
                if len(settings.horizons) > 1
                else "."
            )
        )
    say(*readings)
if {"2B", "2C"} & set(curves):
    say(
        """Panels 2B and 2C suppose that no animal shows symptoms. Then none sickens or dies, and an
        outbreak that nobody looks for costs nothing at all. That follows from what the model
        counts, and is no reason to ignore a silent disease."""
        + (
            " (The paper's text and its caption disagree on this setting; we follow the text.)"
            if study.is_paper
            else ""
        )
    )

# %% [markdown]
# ### Robustness
#
# Read each curve from the left until it first crosses an aspiration. The last horizon before that
# is the policy's robustness.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
aspirations = sorted(set(country.aspirations), reverse=True)
printed_aspirations = paper.table_2_aspirations() if study.is_paper else []
robustness, layout = tables.robustness(
    curves, aspirations + printed_aspirations
)
main = robustness["aspiration"].isin(aspirations)
report.figure(
    "robustness",
    figures.robustness(robustness[main]),
    """Robustness: the last horizon tried at which a policy meets the aspiration. Darker is more
    robust, and "none" fails at the first.""",
)
untroubled = (
    robustness[main]
    .groupby("panel")["robustness"]
    .agg(lambda x: (x == settings.horizons[-1]).all())
)
say(
    f"""In {listed(untroubled.index[untroubled].tolist())}, every policy meets every aspiration at
    every horizon. There robustness cannot tell them apart, however much their costs differ."""
    if untroubled.any()
    else "",
    "Small differences may be noise. The full table has an interval for each value.",
)
if study.is_paper:
    met = robustness[~main].dropna(subset="robustness")
    say(
        f"""It also has the far stricter aspirations of the paper's Table 2, from
        {money(min(printed_aspirations))} to {money(max(printed_aspirations))}. """
        + (
            f"""They are met only in {listed(sorted(met["panel"].unique()))}, and only by
            {listed([named(policy) for policy in met["policy"].unique()])}."""
            if len(met)
            else "No policy meets any of them."
        )
    )
report.table(
    "robustness", robustness, layout, "Robustness: every row", folded=True
)

# %% [markdown]
# ## Other ways to choose
#
# Info-gap analysis has its critics. Hayes and colleagues raise the first two of these objections,
# and all four can be seen from the definition.
#
# - It is **local**. It searches outward from the best estimate and stops at the first failure. If
#   the estimate is a guess, the truth may lie well beyond that point.
# - It depends on the **error model**. Another formula puts other numbers on $\alpha$, and when
#   several inputs move together it can change the order of the policies.
# - It depends on the **aspiration**, and ignores how far under or over it a policy is.
# - It tries only what we thought to doubt, in the direction that we thought was bad.
#
# So we set two older rules beside it. A policy's **regret** at a horizon is how far its 99.9th
# percentile lies above the best policy's there, and *minimax regret* picks the policy whose worst
# regret is least. **Expected cost** picks the lowest mean. It needs probabilities, which info-gap
# does without, and we take all values of $\alpha$ in our range to be equally likely.
#
# We say that one policy beats another only if it does so in 97.5% of resamples of the replicates.

# %%
aspiration = aspirations[len(aspirations) // 2]
ranks = {panel: x.ranks(aspiration, rng) for panel, x in curves.items()}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
report.data("ranks", pd.concat(ranks, names=["panel"]).reset_index())
report.table(
    "leaders",
    *tables.leaders(ranks),
    f"The policies that no other clearly beats. Robustness is at {money(aspiration)}.",
)
split = [panel for panel, x in ranks.items() if not (x == 1).all(axis=1).any()]
say(
    f"""In {listed(split)}, no policy comes first under all three rules. There the choice of rule is
    the decision: how much will we pay, in an ordinary future, to soften a terrible one?"""
    if split
    else "In each panel, at least one policy is unbeaten under all three rules."
)

# %% [markdown]
# ## What survives of the paper?

# %% jupyter={"source_hidden": true} tags=["remove-cell", "nbval-ignore-output"]
progress.restart()
judged = {}
for reading, changes in READINGS.items() if study.is_paper else []:
    progress.now(reading)
    judged[reading] = judge_claims(sweep, country.but(**changes), rng)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
if study.is_paper:
    claims = judged["Our default"]
    say(
        """The paper's findings are in words and in figures that we do not have. We turned ten of
        them into tests, and fixed each test before running it. A test compares 99.9th percentiles
        at stated horizons, since a lower cost meets more aspirations. "About the same" allows 10%,
        "a third" up to 0.4, and "drastically" means by half."""
    )
    report.table(
        "claims",
        *tables.claims(claims),
        "The ten claims under our default reading. Each ratio of costs must be below its limit.",
    )
    verdicts = pd.DataFrame(
        {reading: x["verdict"] for reading, x in judged.items()}
    ).T
    tally = claims["verdict"].value_counts()
    say(
        f"""Of the ten, {tally.get("holds", 0)} hold, {tally.get("fails", 0)} fail and
        {tally.get("too close to call", 0)} are too close to call. But that is one reading of a
        damaged text. Wherever we had to choose, another reader might have chosen otherwise. So we
        change each choice in turn, and run the tests again."""
    )
    report.data("claims_by_reading", verdicts.reset_index(names="reading"))
    report.figure(
        "claims_by_reading",
        figures.claims_by_reading(verdicts),
        "Each claim's verdict under each reading of the paper.",
    )
    say(
        """The readings treat mortality as the share of cases that die, not a daily rate; replace
        none or all of the immune animals each winter; let vaccine wear off; let infection survive
        the winter; let it cross between regions far more readily; read the garbled error model as
        $10\\,e^{2\\alpha} \\times$ best, or as best to the power $1 - \\alpha$; and vary the
        calibrated mixing."""
    )
else:
    say(
        "This section tests the paper's claims. It is left out, as these inputs differ."
    )

# %% [markdown]
# ## What a decision maker can take away

# %% jupyter={"source_hidden": true} tags=["remove-input"]
if study.is_paper:
    ever_holds, ever_fails = ((verdicts == x).any() for x in ("holds", "fails"))
    groups = {
        "These hold under some reading and fail under none": ever_holds
        & ~ever_fails,
        "These hold under no reading, and fail under some": ever_fails
        & ~ever_holds,
        "These hold or fail according to the reading": ever_holds & ever_fails,
        "These are always too close to call": ~ever_holds & ~ever_fails,
    }
    for heading, members in groups.items():
        if members.any():
            say(
                f"**{heading}.**",
                *(
                    f"""- {claims["claim"][number]} (claim {number}: holds in
                    {(verdicts[number] == "holds").sum()} of {len(verdicts)} readings, fails in
                    {(verdicts[number] == "fails").sum()})."""
                    for number in members.index[members]
                ),
            )
    say(
        f"""A failed claim can still point the right way. Reporting by farmers does not cut the
        worst costs to a third, but it does cut them by {1 - claims["ratio"][5]:.0%} even when it is
        poor. And claim 9 holds for a hollow reason: with no symptoms, doing nothing is free."""
        if claims["verdict"][5] == "fails" and claims["ratio"][5] < 1
        else ""
    )
contests = {panel: x for panel, x in ranks.items() if panel != "2D"}
if enough and contests and len(country.policies) > 1:
    unbeaten = sum(x == 1 for x in contests.values())
    leaders = {
        rule: listed([named(x) for x in wins.index[wins == wins.max()]])
        + f" ({wins.max()})"
        for rule, wins in unbeaten.items()
    }
    say(
        f"""Across the {count(len(contests), "panel")} on the scenario's own policies, those most
        often unbeaten are: on robustness, {leaders["robustness"]}; on regret, {leaders["regret"]};
        and on expected cost, {leaders["expected"]}."""
    )
say(
    """Two cautions go with any such ranking. Inspection here is daily and is paid for by the
    animal, so the verdict is on these programmes, and not on surveillance as such. And the model
    charges nothing for an infection that stays hidden, which real trading partners would not
    forgive."""
)

# %% [markdown]
# ## The ledger

# %% jupyter={"source_hidden": true} tags=["remove-input"]
if study.is_paper:
    ledger = paper.ledger(country, points, claims)
    say(
        """The paper prints only two costs. We also work out again the inputs that its footnotes
        derive. The tolerance is rounding alone, as it does not say how many replicates it ran. The
        claims are listed with them, and rest on the calibrated mixing."""
    )
    report.ledger(ledger)
else:
    say(
        "The ledger checks the paper's printed numbers. It is left out, as these inputs differ."
    )

# %% [markdown]
# **Source.** An info-gap study of bluetongue surveillance in England and Wales. Our copy has no
# title page. It is probably by Carrasco, Souza Monteiro, Cook and Moffitt (2010), but we have not
# been able to confirm that. The criticism is from the summary of Hayes et al. (2013), Severe
# uncertainty and info-gap decision theory, doi:10.1111/2041-210X.12046.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
results = {
    "robustness": robustness.astype(object)
    .where(robustness.notna(), None)
    .to_dict("records"),
    "scenario": country.model_dump(mode="json"),
}
if study.is_paper:
    results["claims"] = {
        reading: row.to_dict() for reading, row in verdicts.iterrows()
    }
report.save(results)
