"""Fits and an age-replacement optimum beside other libraries, each with its own bounds.

The race runs in the peers' environment, which imports rms from the checkout.
"""

import json
import os
import statistics
import subprocess
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from benchmarks.measure import CHECKOUT

PEERS = ("surpyval", "lifelines", "reliability", "relife")
Runners = dict[str, Callable[[], float]]
"""Each gives a figure by which its answer can be compared."""


def rows() -> Iterator[list[str]]:
    yield ["Task", "Rows", "rms", *PEERS, "Times faster than the fastest", "Largest difference"]
    command = [CHECKOUT / ".venv/peers/bin/python", "-m", "benchmarks.fits"]
    settings = os.environ | {"MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, cwd=CHECKOUT, env=settings, stdout=subprocess.PIPE) as race:
        yield from map(json.loads, race.stdout or ())
    if race.returncode:
        raise RuntimeError("the race failed")


def _sample(size: int, kind: str) -> tuple[Any, Any, Any]:
    import numpy as np

    rng = np.random.default_rng(size)
    z, lives = rng.normal(size=(size, 3)), 1000 * rng.weibull(2, size)
    if kind == "covariates":
        lives *= np.exp(-z @ [0.4, -0.2, 0] / 2)
    if kind == "mixture":
        lives = np.where(
            rng.random(size) < 0.3, 100 * rng.weibull(1.2, size), 1000 * rng.weibull(3.5, size)
        )
    limits = rng.uniform(300, 2800, size)
    return np.minimum(lives, limits), lives < limits, z


def _ours(ages: Any, failed: Any, z: Any, *parts: str) -> float:
    from railmaint_dsl.solvers.fitting import Family
    from railmaint_dsl.solvers.fitting.records import Records
    from railmaint_dsl.solvers.fitting.search import estimate

    found = estimate(Records.of(ages, failed, z), Family(parts, "mixture" if parts[1:] else None))
    found.bounds(0.95, *([] if z is None else [z[0] * 0]))
    return max(value for (word, _), value in found.values.items() if word == "shape")


def _weibull(ages: Any, failed: Any, _: Any) -> Runners:
    import lifelines
    import surpyval
    from reliability.Fitters import Fit_Weibull_2P
    from relife.lifetime_models import Weibull

    def with_surpyval() -> float:
        model = surpyval.Weibull.fit(x=ages, c=1 - failed)
        model.param_cb("alpha"), model.param_cb("beta")
        return model.beta

    return {
        "rms": lambda: _ours(ages, failed, None, "weibull"),
        "surpyval": with_surpyval,
        "lifelines": lambda: lifelines.WeibullFitter().fit(ages, failed).rho_,
        "reliability": lambda: Fit_Weibull_2P(ages[failed], ages[~failed], False, False).beta,
        "relife": lambda: Weibull().fit(ages, event=failed).fitting_results.optimal_params[0],
    }


def _mixture(ages: Any, failed: Any, _: Any) -> Runners:
    import surpyval
    from reliability.Fitters import Fit_Weibull_Mixture

    def with_reliability() -> float:
        found = Fit_Weibull_Mixture(ages[failed], ages[~failed], False, False)
        return max(found.beta_1, found.beta_2)

    def with_surpyval() -> float:
        model = surpyval.MixtureModel(dist=surpyval.Weibull, m=2)
        model.fit(x=ages, c=1 - failed)
        return model.params[:, 1].max()

    return {
        "rms": lambda: _ours(ages, failed, None, "weibull", "weibull"),
        "surpyval": with_surpyval,
        "reliability": with_reliability,
    }


def _covariates(ages: Any, failed: Any, z: Any) -> Runners:
    import lifelines
    import numpy as np
    import pandas
    import surpyval
    from relife.lifetime_models import ParametricProportionalHazard, Weibull

    table = pandas.DataFrame(z, columns=list("abc")).assign(age=ages, failed=failed)

    def with_lifelines() -> float:
        return np.exp(
            lifelines.WeibullAFTFitter().fit(table, "age", "failed").params_["rho_"].iloc[0]
        )

    def with_relife() -> float:
        found = ParametricProportionalHazard(Weibull()).fit(ages, covar=list(z.T), event=failed)
        return found.fitting_results.optimal_params[3]

    return {
        "rms": lambda: _ours(ages, failed, z, "weibull"),
        "surpyval": lambda: surpyval.WeibullPH.fit(x=ages, Z=z, c=1 - failed).params[1],
        "lifelines": with_lifelines,
        "relife": with_relife,
    }


def _optimum() -> Runners:
    from reliability.Repairable_systems import optimal_replacement_time
    from relife import lifetime_models, policies

    from railmaint_dsl.solvers.lives import Weibull
    from railmaint_dsl.solvers.policies.age import AgeReplacement

    def with_relife() -> float:
        policy = policies.AgeReplacementPolicy(lifetime_models.Weibull(2.2, 1 / 120))
        return policy.compute_optimal_ar(cf=8, cp=1)

    return {
        "rms": lambda: AgeReplacement(Weibull(2.2, 120), 1, 8).best or 0.0,
        "reliability": lambda: optimal_replacement_time(1, 8, 120, 2.2, False, False, False).ORT,
        "relife": with_relife,
    }


def _race(task: str, size: str, runners: Runners) -> list[str]:
    """Taking turns puts all under the same load. A turn lasts 50 ms, or one call if longer."""
    answers = {name: float(run()) for name, run in runners.items()}
    times: dict[str, list[float]] = {name: [] for name in runners}
    for _ in range(5):
        for name, run in runners.items():
            started, calls = time.perf_counter(), 0
            while time.perf_counter() - started < 0.05:
                run()
                calls += 1
            times[name].append((time.perf_counter() - started) / calls * 1000)
    medians = {name: statistics.median(each) for name, each in times.items()}
    shown = [f"{float(f'{medians[n]:.3g}'):,g}" if n in medians else "–" for n in ("rms", *PEERS)]
    factor = min(medians[name] for name in PEERS if name in medians) / medians["rms"]
    difference = max(abs(answer / answers["rms"] - 1) for answer in answers.values())
    return [task, size, *shown, f"{factor:.1f}", f"{difference:.0e}"]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for task, runners in (
        ("weibull", _weibull),
        ("mixture", _mixture),
        ("covariates", _covariates),
    ):
        for size in (30, 1000, 10_000):
            print(json.dumps(_race(task, f"{size:,}", runners(*_sample(size, task)))), flush=True)
    print(json.dumps(_race("best interval", "–", _optimum())))
