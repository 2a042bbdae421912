# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Risk-based sample sizes for repeated surveys
#
# A country that is free of a disease must keep showing that it is. Each year it tests a few
# thousand herds, and each year it starts from scratch, as though last year's survey had never
# been done.
#
# That seems wasteful. Some of last year's confidence must be left, even after a year in which
# infection could spread unseen and could arrive with imported animals. If we could say how much is
# left, this year's survey would only have to top it up. This chapter follows a paper by Knopf and
# colleagues that does so, and then asks whether the smaller surveys keep their promise.
#
# The inputs come first. Change them and the chapter is about your country instead.

# %% mystnb={"code_prompt_show": "Show the inputs"} tags=["parameters", "hide-input"]
# Parameters. Probabilities are fractions: 0.002 is 0.2%. The defaults are
# Switzerland before its 2006 survey for IBR. An input marked * may be a number,
# [min, max] for a uniform, [min, mode, max] for a PERT, or {"beta": [a, b]}.

# Herds in the country (count).
herds = 46574
# Herds tested in the previous survey, a year ago (count).
previous_tested = 1430
# Herds found positive in it (count).
previous_positive = 1
# The country is "free" if herd prevalence is below this (fraction).
threshold = 0.002
# How sure we must be that it is free (fraction).
confidence = 0.99
# The chance that an infected herd is found when tested (fraction).
herd_sensitivity = 0.99

# * The factor by which infected herds multiply in a year.
spread_factor = [1, 1.03, 3.96]
# Or a table of year, tested and positive to derive it from (a path, or rows).
spread_history = None
# The region to use, where `spread_history` has several.
region = None
# Its headers, if they are unusual, such as {"tested": "Herds visited"}.
columns = None
# Raise to 1 the history's factors, and the spread from imports (True or False).
spread_floor = True
# * The chance that a newly infected herd is noticed and cleared (fraction).
detection_probability = 0

# Animals a year from free countries: a count, or a list of origins as below.
direct_imports = 976
# Animals a year through quarantine. An origin may have its own prevalences.
indirect_imports = [
    {"animals": 388},
    {
        "animals": 344,
        "herd_prevalence": {"beta": [1, 2326]},
        "within_herd_prevalence": [0.1, 0.9],
    },
]
# Imports in each month, counted from the survey (counts or shares).
monthly_imports = [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
# * Infected herds in a direct origin (fraction).
direct_herd_prevalence = {"beta": [1, 2326]}
# * Infected animals in such a herd (fraction).
direct_within_herd_prevalence = [0.1, 0.9]
# * Infected herds in an indirect origin (fraction).
indirect_herd_prevalence = [0.1, 0.3]
# * Infected animals in such a herd (fraction).
indirect_within_herd_prevalence = [0.1, 0.5]

# * Sensitivity of the test before export (fraction).
first_test_sensitivity = [0.87, 0.99]
# * Its specificity (fraction). The paper lists it, but no equation uses it.
first_test_specificity = [0.95, 1]
# * Animals in a quarantine group (count).
group_size = 7
# * The chance of catching the infection from a companion there (fraction).
transmission_probability = [0.25, 0.35]
# * Sensitivity of the test that ends quarantine (fraction).
second_test_sensitivity = [0.2, 0.9175]
# * Its specificity (fraction).
second_test_specificity = 1
# "paper" for the equations as printed, or "plain".
quarantine_model = "paper"
# "group" if a group goes to one farm, or "animal" if each goes to its own.
release = "group"
# * Herds infected by other pathways (count). Several: {"semen": [0, 2], ...}.
extra_infected_herds = 0

# Monte Carlo draws for the plan at the end (count).
iterations = 200000
# Seed of the random numbers (whole number).
seed = 1
# Folder for the tables, the figures and results.json. None: write nothing.
output_dir = None

# %% tags=["remove-input"]
from helpers.inputs.repeated import load_study

study = load_study(globals())

# %% mystnb={"code_prompt_show": "Show the set-up"} tags=["hide-input"]
import numpy as np

from helpers import repeated
from helpers.design.detection import infected_units
from helpers.presentation import (
    Report,
    chance,
    count,
    given,
    listed,
    literal,
    percent,
    rounded,
    say,
)
from helpers.presentation.repeated import diagram, figures, paper, swiss, tables

settings, country = study.settings, study.situation
threshold, confidence = country.threshold, country.confidence
if study.history is not None:
    derived = repeated.spread_from_history(
        study.history, floor=country.spread_floor
    )
    country = country.but(spread_factor=derived)

report = Report("repeated_surveys", settings, is_paper=study.is_paper)
DRAWS = 200_000


def same_dice():
    """Scenarios share their random numbers, so a difference is not luck."""
    return np.random.default_rng(settings.seed)


def plan_for(situation):
    return repeated.plan_survey(situation, DRAWS, same_dice())


# %% [markdown]
# ## The question

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    """Infectious bovine rhinotracheitis (IBR) is a herpesvirus infection of cattle. Switzerland
    had eradicated it, and from 1994 ran a national survey each year to show its trading partners
    that it was still free. We join it as it plans the survey of 2006."""
    if study.is_paper
    else """**This run has its own inputs.** Its results are computed from them, and comparison
    with the paper is left out. The answer is under *Plan the next survey*, near the end.""",
    f"""There are {count(country.herds, "herd")}. Last year {country.previous_tested:,} were
    tested, and {country.previous_positive:,} found positive. We must be {given(confidence)} sure
    that fewer than {given(threshold)} of herds are infected. How many must we test this year?""",
)

# %% [markdown]
# No sample can prove that there is no infection at all. So "free" means that the share of infected
# herds is below a **threshold**, and the **standard survey** is made large enough to find at least
# one positive, with the required confidence, if prevalence had reached it. With a prevalence $p$,
# and a test that finds an infected herd with probability $Se$, testing $n$ herds gives
#
# $$
# \text{confidence} \approx 1 - (1 - p\,Se)^n.
# $$
#
# That formula allows the same herd to be picked twice. We use the exact, hypergeometric version,
# which does not. Any positive is taken to be confirmed, so there are no false ones.

# %%
standard = repeated.survey_size(country, pre_spf=0)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    f"The standard survey tests **{count(standard.tested, 'herd')}**, every year."
    if standard.tested
    else f"No standard survey is large enough: {standard.reason}.",
    """The risk-based design first asks how sure we still are, just before the survey. The paper
    calls this the *pre-survey probability of freedom*, or **pre-SPF**. To find it, we count the
    herds that could have become infected by each of three pathways.""",
)
report.figure(
    "pathways",
    diagram.pathways(),
    "Three pathways add up to the infected herds, which set the size of the next survey.",
    rebuilds="Figure 1",
)
say(
    """Most of the inputs are uncertain, so they are distributions. A *uniform* has a minimum and a
    maximum. A *PERT* has a most likely value between them as well. We draw one value of each, add
    up the pathways, and repeat many times."""
)
report.table(
    "inputs", *tables.inputs(country), "The inputs.", rebuilds="Table 1"
)
say(
    ""
    if study.is_paper
    else """**Every row marked "paper" still describes IBR in Switzerland in 2006.** Check that
    each is true of your case."""
)

# %% [markdown]
# ## The domestic pathway
#
# ### What the last survey left behind
#
# A survey is only a sample, and infected herds may lie outside it. After $s$ positives in $n$
# herds, the residual herd prevalence, $HP$, is uncertain in the way that the first chapter
# described. Over the next year it is multiplied by the **between-survey spread factor**, $BSSF$:
#
# $$
# HP \sim \text{Beta}(s + 1,\ n - s + 1), \qquad
# \text{infected herds} = \text{herds} \times HP \times BSSF.
# $$
#
# The spread factor can come from a country's own history. Divide each survey's mean prevalence,
# $(s+1)/(n+2)$, by that of the year before, and take the least, the median and the greatest of
# these ratios as the three points of a PERT. As a worst case, the paper lets none fall below 1.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
if study.history is not None:
    say(*(f"- {literal(note)}" for note in study.notes))
    report.table(
        "spread_history",
        *tables.history(study.history),
        "The history, as read. A ratio across several years is turned into a yearly factor.",
    )
    last = study.history.iloc[-1]
    say(
        f"""**The history ends with {last.positive:,} positive of {last.tested:,}, but the previous
        survey is set to {country.previous_positive:,} of {country.previous_tested:,}.** If they
        are the same survey, correct `previous_tested` and `previous_positive`."""
        if (last.tested, last.positive)
        != (country.previous_tested, country.previous_positive)
        else ""
    )
say(
    f"""Here the spread factor is {country.spread_factor}, with a mean of
    {country.spread_factor.mean:.2f}. Be wary of one that comes from surveys with few positives.
    Two clean surveys, the second half the size of the first, give a ratio of about 2 although
    nothing has spread."""
)

# %% [markdown]
# Pre-SPF is the share of draws in which prevalence is below the threshold. For this pathway alone
# it takes four lines.

# %%
rng, n, s = same_dice(), country.previous_tested, country.previous_positive
residual = rng.beta(s + 1, n - s + 1, DRAWS)
spread = country.spread_factor.draw(DRAWS, rng)
by_hand = np.mean(residual * spread < threshold)

# %% [markdown]
# A simulation should be checked against something that is not one. For any one spread factor, the
# chance of staying under the threshold is an area under the Beta curve. Averaging those areas over
# the spread factor, by *quadrature*, gives the same answer with no random numbers.

# %%
unwatched = country.but(detection_probability=0)
by_quadrature = repeated.domestic_pre_spf(unwatched)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
example = paper.EXPLORATION if study.is_paper else country
say(
    f"""The draws give {by_hand:.2%} and the quadrature {by_quadrature:.2%}. That is how sure we
    would be if nothing were imported, and no outbreak ever noticed.""",
    "How much hangs on the last survey's result? "
    + (
        f"""The paper explores this with {example.herds:,} herds, of which
        {example.previous_tested:,} were tested, and so shall we. """
        if study.is_paper
        else ""
    )
    + "The figure varies the positives, with every pathway included.",
)
positives = sorted(
    {*range(min(4, example.previous_tested) + 1), example.previous_positive}
)
prevalences = {
    s: repeated.simulate(
        example.but(previous_positive=s), DRAWS, same_dice()
    ).prevalence
    for s in positives
}
report.figure(
    "by_positives",
    figures.by_positives(prevalences, threshold),
    "Pre-SPF is the height of a curve at the threshold.",
    rebuilds="Figure 2",
)
freedom = [np.mean(x < threshold) for x in prevalences.values()]
if len(freedom) > 1:
    say(
        f"""With no positives, pre-SPF is {freedom[0]:.1%}. With one it is {freedom[1]:.1%}"""
        + (f", and with four {freedom[4]:.1%}." if len(freedom) > 4 else ".")
    )

# %% [markdown]
# ### Outbreaks that get noticed
#
# Farmers and vets see sick animals without any survey. As an option, the model lets each *newly*
# infected herd be noticed and cleared with probability $d$, so that on average
#
# $$
# \text{infected herds} = \text{herds} \times HP \times \bigl[\,1 + (BSSF - 1)(1 - d)\,\bigr].
# $$
#
# The herds that were infected at the last survey stay hidden. So even perfect vigilance can do no
# more than cancel the spread.
#
# ## The import pathways
#
# ### Direct import
#
# Animals from officially free countries come in untested. Each is infected if its herd is and it
# is one of that herd's infected animals, whose share is $whp$. At worst, each starts an infected
# herd of its own. An animal that arrives just after the survey has all year to spread infection,
# and one that arrives in month 12 has a twelfth of it:
#
# $$
# \text{infected herds} = \text{animals} \times HP_{\text{origin}} \times whp \times
# \sum_{k=1}^{12} BSSF\ \frac{13 - k}{12}\ w_k,
# $$
#
# where $w_k$ is the share of imports that arrive in month $k$. The paper does not give those
# shares, and our default is to make them even. The sum can be less than 1, so that an infected
# import counts for less than one herd. In the paper's worst case it is raised to 1.
#
# ### Indirect import
#
# Animals from other countries are tested before they leave, and only those that the test misses
# are a danger. They wait in groups of $g$, where they may infect each other, and are tested again.
# One positive rejects the whole group. The number of infected animals that enter a group is
#
# $$
# m \sim \text{Binomial}\bigl(g,\ HP_{\text{origin}} \times whp \times (1 - Se_1)\bigr).
# $$
#
# What is the chance that such a group passes? **As printed**, $m$ grows to $m'$ by transmission,
# with probability $t$, and then
#
# $$
# m' = m + t\,\frac{(g-m)^2}{g}, \qquad
# P(\text{pass}) = Sp_2^{\,g-m'} \left[\frac{m'}{g}\,(1 - Se_2)\right]^{m'}.
# $$
#
# Something is amiss. Give the group a useless test, with $Se_2 = 0$ and $Sp_2 = 1$, and it must
# pass for certain, but the factor $m'/g$ says that it seldom will. The paper's text also takes one
# *minus* this as the risk, which would be vastly more than the risk that it reports. We take the
# formula itself, for $m \ge 1$, as the paper's model.
#
# A **plain** model just follows the animals. Each of the $m$ must be missed. Each of the others
# must either catch the infection and be missed, or escape it and test negative:
#
# $$
# P(\text{pass}) = (1 - Se_2)^m\ \bigl[\,t\,(1 - Se_2) + (1 - t)\,Sp_2\,\bigr]^{g-m}.
# $$

# %% jupyter={"source_hidden": true} tags=["remove-input"]
report.figure(
    "quarantine",
    figures.quarantine(country),
    "The chance that a group with one infected animal is released, under each model.",
)
say(
    """The gap between the curves is the risk that the printed formula leaves out. What does it mean
    for the survey? We run the whole model both ways."""
    if round(country.group_size.mean) > 1
    else "For a group of one the two agree. We run the whole model both ways all the same."
)

# %%
by_model = {
    model: country.but(quarantine_model=model) for model in ("paper", "plain")
}
as_printed, plain = (plan_for(x) for x in by_model.values())

# %% jupyter={"source_hidden": true} tags=["remove-input"]
printed_herds, plain_herds = (
    repeated.simulate(x, DRAWS, same_dice()).infected["indirect"].mean()
    for x in by_model.values()
)
if printed_herds > 0:
    close = None not in (
        as_printed.sample_size.tested,
        plain.sample_size.tested,
    ) and (
        abs(plain.sample_size.tested - as_printed.sample_size.tested)
        <= 0.02 * as_printed.sample_size.tested
    )
    say(
        f"""As printed, indirect imports infect {rounded(printed_herds)} herds a year on average.
        The plain model gives {rounded(plain_herds)}, which is {plain_herds / printed_herds:,.1f}
        times as many. Herds to test, as printed: {as_printed.sample_size}. By the plain model:
        {plain.sample_size}. """
        + (
            """So the choice matters a great deal to anyone who assesses the quarantine, and hardly
            at all to the size of this survey."""
            if close and plain_herds > 2 * printed_herds
            else ""
            if close or as_printed.sample_size == plain.sample_size
            else """**Here the choice matters.** The plain model is the one that matches what
            happens to the animals: set `quarantine_model` to `"plain"` to plan with it."""
        )
    )
else:
    say(
        "No infection comes through quarantine in this run, so the choice makes no difference."
    )

# %% [markdown]
# ## Which inputs matter?
#
# Now we put the pathways together, and keep every draw.

# %%
draws = repeated.simulate(example, DRAWS, same_dice())
correlations = draws.rank_correlations()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
shares, layout = tables.pathways(draws)
report.table(
    "pathways",
    shares,
    layout,
    "Infected herds before the next survey, by pathway."
    + (
        """ As in the last figure of prevalence, this is the paper's example, with no positives.
        We assume 500 imports of each kind."""
        if study.is_paper
        else ""
    ),
)
largest = shares.loc[shares["share"].idxmax()]
say(
    f"""The {largest["pathway"]} pathway gives {percent(largest["share"])} of the infected herds in
    an average draw. """
    + (
        """Those herds have not been seen. They are the ones that the last survey was too small to
        rule out."""
        if largest["pathway"] == "domestic" and example.previous_positive == 0
        else ""
    ),
    """A *rank correlation* says how closely an input's ups and downs go with those of the result:
    1 or −1 if it decides the result alone, and 0 if it has no say.""",
)
if len(correlations):
    report.figure(
        "tornado",
        figures.tornado(correlations),
        "The uncertain inputs, with the most influential at the top.",
        rebuilds="sensitivity analysis",
    )
    strong = [
        f"{name} ({r:.2f})" for name, r in correlations.items() if abs(r) >= 0.1
    ]
    say(
        f"At 0.1 or more: {listed(strong)}."
        if strong
        else "None of them reaches 0.1."
    )
else:
    say(
        "Here every draw gives the same prevalence, so there is nothing to rank."
    )

# %% [markdown]
# ## From pre-SPF to a sample size
#
# We want a confidence of $\gamma$ overall. To be wrong, two things must both happen: the country
# is not free, and the survey misses it. If the survey would find infection at the threshold with
# probability $z$, the paper sets $(1 - \text{preSPF})(1 - z) = 1 - \gamma$, so that
#
# $$
# z = \frac{\gamma - \text{preSPF}}{1 - \text{preSPF}}.
# $$
#
# This is its Eq. 8. The survey is then sized like the standard one, for a confidence of $z$ in
# place of $\gamma$. Once pre-SPF reaches $\gamma$, no survey is needed.

# %%
baseline = plan_for(country)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
report.figure(
    "size_against_freedom",
    figures.size_against_freedom(country, baseline.pre_spf),
    "The sample size that Eq. 8 gives for each pre-SPF.",
)
half = repeated.survey_size(country, min(0.5, confidence))
say(
    f"""A pre-SPF of 50% takes the survey from {standard} herds only to {half}. The large savings
    come late, when we are nearly sure already. """
    if standard.tested and half.tested and half.tested > 0.7 * standard.tested
    else "",
    f"""Our pre-SPF is {baseline.pre_spf:.1%}. The table changes one assumption at a time.""",
)
factor = country.spread_factor
scenarios = {
    "As given": country,
    "No imports": country.but(direct_imports=0, indirect_imports=0),
    "Each quarantined animal to its own farm": country.but(release="animal"),
    "No spread": country.but(spread_factor=1),
    "Spread never below 1": country.but(
        spread_factor=factor.at_least(1), spread_floor=True
    ),
    f"Spread free to fall, to {min(factor.low, 0.5):.2g} (assumed)": country.but(
        spread_factor=factor.reaching_down_to(0.5), spread_floor=False
    ),
    "80% of new outbreaks noticed": country.but(detection_probability=0.8),
    "No positives last time": country.but(previous_positive=0),
}
plans = {
    name: plan_for(x)
    for name, x in scenarios.items()
    if name == "As given" or x != country
}
report.table(
    "scenarios",
    *tables.scenarios(plans),
    "Pre-SPF and the sample size, by scenario.",
)
moves = {name: abs(x.pre_spf - baseline.pre_spf) for name, x in plans.items()}
say(
    f"""The change that moves pre-SPF most is "{max(moves, key=moves.get).lower()}"."""
    if max(moves.values()) > 0.01
    else "None of these changes moves pre-SPF by more than one percentage point."
)

# %% [markdown]
# ## The Swiss surveys

# %% jupyter={"source_hidden": true} tags=["remove-input"]
if study.is_paper:
    paper_rng = same_dice()
    cells = swiss.rebuild(paper_rng)
    ledger = paper.ledger(cells, paper_rng)
    say(
        """The paper applies its model to six years, in three ways. *Risk-based* starts from the
        smaller survey of the year before. *With detection* does the same, but lets 80% of new
        outbreaks be noticed. *Standard* supposes that the year before had a standard survey."""
    )
    report.table(
        "swiss_inputs",
        *swiss.inputs_table(),
        """The printed inputs. For countries that had eradicated IBR but were not officially free,
        no prevalence is given, and we assume that of a free country.""",
    )
    report.table(
        "swiss_pre_spf",
        *swiss.results_table(cells),
        "Pre-SPF. The last column is an earlier model's, which we quote and do not rebuild.",
        rebuilds="Table 2",
    )
    verdicts = ledger.loc[
        [f"table2.{x.year}.{x.design}" for x in cells.itertuples()], "verdict"
    ]
    odd = cells[verdicts.to_numpy() == "differs"]
    again, layout = swiss.with_previous_size(odd, 4650, paper_rng)
    say(
        f"""{len(cells) - len(odd)} of the {len(cells)} cells agree, to within the noise of the
        paper's 5,000 draws. For the other {len(odd)} there is a clue. The paper prints the same
        pre-SPF for 2002 after a survey of 632 herds as after one of 4,650, which cannot be right.
        So we try them again with 4,650."""
    )
    report.table(
        "swiss_explained",
        again,
        layout,
        "The cells that differ, with another input.",
    )
    mended = (again["again"] - again["printed"]).abs() < 0.005
    say(
        f"""That brings {mended.sum()} of them to within half a point, so they were probably run
        with the wrong size. We cannot explain {listed(again["year"][~mended].map(str).tolist())}.
        Next we turn our values into sample sizes."""
    )
    sizes = swiss.sample_sizes(cells)
    report.figure(
        "swiss_sizes",
        figures.swiss_sizes(sizes),
        """Herds to test out of 50,000, from our pre-SPF. The lines are the 95% intervals that
        5,000 draws would leave.""",
        rebuilds="Figure 3",
    )
    report.data("swiss_sizes", sizes)
    by_design = sizes.pivot(index="year", columns="design", values="size")
    larger = by_design.index[
        by_design["risk_based"] > by_design["deterministic"]
    ]
    spared = by_design.index[by_design["detection"] == 0]
    say(
        f"""The bars drop in 2005, when the threshold was doubled. In
        {listed(larger.map(str).tolist())} the risk-based design asks for more herds than the
        deterministic model that it was to replace. With detection,
        {listed(spared.map(str).tolist())}
        needs no survey at all. Compare the first and third bars of
        a year: the larger the last survey, the smaller the next.""",
        """The paper also explores its model one input at a time. Here is each number that it
        gives.""",
    )
    report.table(
        "exploration",
        *tables.exploration(ledger),
        "The exploration, printed and rebuilt.",
    )
    one_group = paper.EXPLORATION.but(indirect_imports=7, spread_factor=1)
    one_in = [
        1
        / repeated.simulate(
            one_group.but(quarantine_model=model), DRAWS, same_dice()
        )
        .infected["indirect"]
        .mean()
        for model in ("paper", "plain")
    ]
    say(
        f"""Quarantine is the hardest to square. Before any spread, the printed equations release
        one infected group in about {round(one_in[0], -2):,.0f}, and the plain model one in about
        {round(one_in[1], -1):,.0f}. The paper reports one in
        {int(ledger["printed"]["explore.groups_per_herd"]):,}, which is neither."""
    )
else:
    say(
        "This section rebuilds the paper's own results. It is left out, as these inputs differ."
    )

# %% [markdown]
# ## Twenty years on
#
# The paper looks one year ahead. But this year's survey is next year's evidence, and the model
# remembers only the last one. So a small survey leaves little confidence behind, and forces a large
# one after it. Where does that lead?
#
# We **simulate** twenty years, 50,000 times over, and size each survey from the one before. The
# planner uses the model above and sees only the test results. The truth is one of three:
#
# - The country is free, and stays so.
# - One herd is infected in year 6, and the infection spreads by the spread factor.
# - In a year picked at random, infection leaps straight to the threshold.
#
# A survey with no positives declares freedom. After one with a positive, we assume that the
# infection is stamped out.

# %%
designs = {
    "Risk-based": repeated.risk_based_design(country, same_dice()),
    "Standard": repeated.standard_design(country),
}


def futures(**truth):
    return {
        name: repeated.run_forward(country, design, same_dice(), **truth)
        for name, design in designs.items()
    }


free = futures(arriving=0)
gradual = futures(arriving=1, arrival_year=6)
sudden = futures(arriving=infected_units(country.herds, threshold))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
report.figure(
    "sizes_over_time",
    figures.sizes_over_time(free, gradual),
    "Simulated survey sizes. Dots are means, and thin lines are single runs.",
)
path = free["Risk-based"].tested[:, 0]
total, standard_total = path.sum(), free["Standard"].tested[:, 0].sum()
settled = abs(path[-1] - path[-2]) <= 0.02 * path[-1]
say(
    ""
    if standard.tested
    else "Wherever no survey would be large enough, these runs test every herd.",
    f"In the free country the sizes begin {path[0]:,}, {path[1]:,}, {path[2]:,}, and "
    + (
        f"settle near {path[-1]:,}. "
        if settled
        else f"after twenty years still swing between {min(path[-2:]):,} and {max(path[-2:]):,}. "
    )
    + f"""Over the twenty years that is {total:,} herd tests, against {standard_total:,} by the
    standard design: a saving of {1 - total / standard_total:.0%}. (This planner averages over the
    residual prevalence exactly, so its first size can differ a little from the one above.)""",
    """Where infection arrives, finding it is itself bad news to the model, and the survey after a
    positive one is larger."""
    if gradual["Risk-based"].tested.max(axis=1)[-10:].max() > path[-10:].max()
    else "",
)

# %% [markdown]
# ## Is the confidence real?
#
# The paper never checks that its design is wrong as seldom as it claims. There are two fair ways to
# ask, and they need not agree.
#
# ### If the country is not free, will we notice?
#
# This is what the standard survey guarantees, and what a trading partner wants to know. We count
# the simulated surveys that were made at or above the threshold, and came out clean.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
outcomes, layout = tables.futures(
    {("One herd", name): x for name, x in gradual.items()}
    | {("A leap", name): x for name, x in sudden.items()}
)
report.table(
    "wrong_declarations",
    outcomes,
    layout,
    "Freedom wrongly declared in 50,000 simulated runs. The interval is for the share clean.",
)
report.figure(
    "saving_and_price",
    figures.saving_and_price(free, sudden, 1 - confidence),
    "What the risk-based design saves, and how often a leap to the threshold is missed.",
)
slow, leap, standard_leap = (
    x.summary()["ever_wrong"]
    for x in (gradual["Risk-based"], sudden["Risk-based"], sudden["Standard"])
)
allowed = 1 - confidence
too_often = leap > max(1.2 * allowed, 1.2 * standard_leap)
say(
    f"""When one herd is infected, the risk-based design wrongly declares freedom in
    {chance(slow)} of runs. """
    + (
        """That is well within the allowance, because the infection is nearly always gone before it
        reaches the threshold."""
        if slow < allowed / 2
        and gradual["Risk-based"].above.any(axis=0).mean() < 0.1
        else ""
    ),
    f"""After a leap it does so in **{chance(leap)}** of runs, and the standard design in
    {chance(standard_leap)}. A confidence of {given(confidence)} would allow {given(allowed)}. """
    + (
        """That is the price of the saving. The smaller survey relies on the model for the rest of
        its confidence, and the model did not foresee the leap."""
        if too_often
        else ""
    ),
)

# %% [markdown]
# ### If the survey is clean, is the country free?
#
# This is what the word "confidence" suggests to most of us, and here we can grant the model all of
# its assumptions. Weight each draw of prevalence by its chance of giving a clean survey. By Bayes'
# rule, the weighted share below the threshold is the probability of freedom after that survey:
#
# $$
# P(\text{free} \mid \text{clean}) = \frac{P(\text{free and clean})}{P(\text{clean})}.
# $$
#
# Eq. 8 only makes sure that "not free and clean" is rare, and never divides by $P(\text{clean})$.
# That would do little harm if a clean survey were nearly certain. But the model's "free" country
# still has infected herds, just fewer than the threshold, and a survey often finds one.

# %%
prevalence = repeated.simulate(country, DRAWS, same_dice()).prevalence
tested = baseline.sample_size.tested
if tested is None:  # no survey is large enough, so take a census
    tested = country.herds
after_clean = repeated.freedom_after_clean_survey(country, prevalence, tested)
by_bayes = repeated.size_by_bayes_rule(country, prevalence)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
falls_short = after_clean < confidence
say(
    (
        f"If we test {count(tested, 'herd')} and all are negative, "
        if tested
        else "With no survey, "
    )
    + f"the probability of freedom is **{chance(after_clean)}**. "
    + (
        f"That falls short of {given(confidence)}. "
        if falls_short
        else f"That meets the {given(confidence)} required."
    ),
    f"The smallest clean survey that reaches it has {count(by_bayes.tested, 'herd')}."
    + (
        " That leaves little or nothing of the saving."
        if falls_short
        and standard.tested
        and by_bayes.tested > 0.95 * standard.tested
        else ""
    )
    if by_bayes.tested
    else ""
    if by_bayes.tested == 0
    else f"By Bayes' rule no survey reaches it: {by_bayes.reason}.",
)

# %% [markdown]
# ## Plan the next survey
#
# Here is the paper's design, applied to the inputs at the top of the chapter.

# %%
plan = repeated.plan_survey(country, settings.iterations, same_dice())

# %% jupyter={"source_hidden": true} tags=["remove-input"]
report.table(
    "plan",
    *tables.plan(plan),
    f"""The plan, from {settings.iterations:,} draws. The intervals shrink with more draws, and say
    nothing of whether the inputs are right.""",
)
size = plan.sample_size
say(
    f"""**The target cannot be reached**: {size.reason}, where we need
    {plan.required_confidence:.2%}."""
    if size.tested is None
    else f"""**No survey is needed this year** by Eq. 8: pre-SPF already reaches
    {given(confidence)}. Next year the model will have no survey to remember."""
    if size.tested == 0
    else f"""**Test {count(size.tested, "herd")}**, chosen at random, and declare freedom if none is
    positive."""
    + (
        f" The standard survey would test {standard}."
        if standard.tested
        else ""
    ),
    "Before you adopt it:",
    f"""- By itself this survey has a {percent(plan.required_confidence)} chance, or a little more,
    of finding infection at the threshold. The rest of the {given(confidence)} is the model's
    word."""
    if size.tested and plan.pre_spf > 0.01
    else "",
    f"""- If you must be {given(confidence)} sure *after* a clean survey, test {by_bayes}."""
    if falls_short and by_bayes.tested
    else "",
    f"""- The model counts the last survey's test as perfect. With a herd sensitivity of
    {given(country.herd_sensitivity)} that flatters pre-SPF, and the size is too small."""
    if country.herd_sensitivity < 0.95 and size.tested is not None
    else "",
    "- The model knows only the pathways that it is given. Add others as `extra_infected_herds`.",
)

# %% [markdown]
# ## The ledger

# %% jupyter={"source_hidden": true} tags=["remove-input"]
if study.is_paper:
    tally = ledger["verdict"].value_counts()
    say(
        f"""The paper prints {len(ledger)} numbers as results. We reproduce {tally["reproduced"]},
        {tally["differs"]} differ, and {tally["cannot be checked"]} cannot be checked. Nothing is
        calibrated. The tolerance is the paper's rounding, plus three Monte Carlo errors of a run
        of 5,000 draws."""
    )
    report.ledger(ledger)
else:
    say(
        "The ledger checks the paper's printed numbers. It is left out, as these inputs differ."
    )

# %% [markdown]
# **Source.** Knopf et al. (2007). A stochastic simulation model to determine the sample size of
# repeated national surveys to document freedom from bovine herpesvirus 1 (BoHV-1) infection. *BMC
# Veterinary Research* 3:10. doi:10.1186/1746-6148-3-10.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
report.save(
    {
        "pre_spf": plan.pre_spf,
        "pre_spf_interval": plan.pre_spf_interval,
        "required_confidence": plan.required_confidence,
        "sample_size": plan.sample_size.tested,
        "sample_size_status": plan.sample_size.status,
        "sample_size_interval": [
            size.tested for size in plan.sample_size_interval
        ],
        "standard_sample_size": standard.tested,
        "bayes_sample_size": by_bayes.tested,
        "spread_factor": country.spread_factor.to_json(),
    }
)
