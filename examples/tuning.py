"""Tunes two settings of MAX-MIN Ant System with Optuna, and tests the winner on other problems and seeds.

pip install optuna
python examples/tuning.py [TRIALS]
"""

import statistics
import sys

import optuna

import swarm

SCENARIO = {"defaults": {"algorithm": "mmas", "ants": 20}, "stop": {"cycles": 100}}
TRAINING, TESTING = ["uniform:50", "uniform:70"], ["uniform:60", "uniform:80"]


def mean_length(settings, problem):
    """Every candidate gets the same seeds, so that luck favours none."""
    runs = (swarm.run(SCENARIO, problem=problem, set=settings, seed=seed, threads=1) for seed in range(3))
    return statistics.fmean(run.length for run in runs)


def objective(trial):
    settings = {
        "beta": trial.suggest_float("beta", 0, 8),
        "evaporation": trial.suggest_float("evaporation", 0.01, 0.9, log=True),
    }
    return statistics.geometric_mean(mean_length(settings, problem) for problem in TRAINING)


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1))
    search.optimize(objective, n_trials=int(sys.argv[1]) if sys.argv[1:] else 40)
    print(search.best_params)

    # The best of many candidates is partly lucky, so its score on the training runs says too much.
    variants = [{"name": "default"}, {"name": "tuned", "set": search.best_params}]
    design = {"scenario": SCENARIO, "problems": TESTING, "variant": variants, "paired": True}
    print(*swarm.Study(design, "tuned.csv").run().findings(), sep="\n")
