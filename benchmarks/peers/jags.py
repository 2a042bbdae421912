"""The bluetongue paper's Appendix 1 model, run by the `jags` command."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

Shapes = dict[str, tuple[float, float]]
BURN_IN = 1000


def run_jags(
    priors: Shapes, tested: int, positive: int, draws: int, seed: int, *, keep: bool = True
) -> dict[str, np.ndarray]:
    """Without `keep` the draws are made but never written out, which is fairer when timing."""
    model = [f"{name} ~ dbeta({a}, {b})" for name, (a, b) in priors.items()]
    apparent = "prevalence * sensitivity + (1 - prevalence) * (1 - specificity)"
    model.append(f"positive ~ dbin({apparent}, {tested})")
    start = ["prevalence <- 0.1", "sensitivity <- 0.95", "specificity <- 0.95"]
    start += ['".RNG.name" <- "base::Mersenne-Twister"', f'".RNG.seed" <- {seed}']
    commands = ["model in bugs", "data in counts", "compile", "parameters in start", "initialize"]
    commands += [f"update {BURN_IN}", *(f"monitor {name}" for name in priors), f"update {draws}"]
    files = {
        "bugs": ["model {", *model, "}"],
        "counts": [f"positive <- {positive}"],
        "start": start,
        "commands": [*commands, *["coda *"] * keep, "exit"],
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, lines in files.items():
            Path(folder, name).write_text("\n".join(lines) + "\n")
        subprocess.run(["jags", "commands"], cwd=folder, check=True, capture_output=True)
        if not keep:
            return {}
        chains = np.loadtxt(Path(folder, "CODAchain1.txt"))[:, 1].reshape(len(priors), draws)
    # JAGS writes six digits, so a draw just under 1 can read as 1.
    return dict(zip(priors, np.minimum(chains, 1 - 5e-7), strict=True))
