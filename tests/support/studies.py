"""A real Optuna study."""

import warnings

import optuna


def study_with_every_state(metrics=None):
    """Trial 1 fails, 2 is pruned, 11 still runs, and 3 is best of all but breaks its constraint."""

    def objective(trial):
        x = trial.suggest_float("x", 0, 1)
        trial.set_user_attr("seen", {"rows": [1, 2]})
        trial.set_constraint("memory", float(trial.number == 3))
        if trial.number in (1, 2):
            raise ValueError if trial.number == 1 else optuna.TrialPruned
        return (-1, 9) if trial.number == 3 else (x, x**0.5 - (trial.number == 5))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.RandomSampler(0)
    study = optuna.create_study(directions=["minimize", "maximize"], sampler=sampler)
    with warnings.catch_warnings(action="ignore"):
        if metrics:
            study.set_metric_names(metrics)
        study.optimize(objective, 11, catch=ValueError)
    study.ask()
    return study
