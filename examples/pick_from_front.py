"""Pick one design from an optimiser's Pareto front: python examples/pick_from_front.py

It needs `pip install optuna pandas`. The beam and its loads are invented.
"""

import optuna

import paredown


def beam(trial):
    """The mass in kg, and the sag in mm, of a steel bar 2 m long with 2 kN at its middle."""
    width, height = trial.suggest_int("width", 10, 60), trial.suggest_int("height", 20, 120)
    if height > 6 * width:
        raise optuna.TrialPruned("It would buckle sideways.")
    return 7.85e-6 * 2000 * width * height, 2000 * 2000**3 / (4 * 210_000 * width * height**3)


optuna.logging.set_verbosity(optuna.logging.WARNING)
sampler = optuna.samplers.NSGAIISampler(population_size=20, seed=1)
study = optuna.create_study(directions=["minimize", "minimize"], sampler=sampler)
study.optimize(beam, n_trials=100)

trials = study.trials_dataframe().rename(columns={"values_0": "mass (kg)", "values_1": "sag (mm)"})
number = paredown.choose(trials, minimize=["mass", "sag"])
print(f"Build trial {number}: {study.trials[number].params}")
