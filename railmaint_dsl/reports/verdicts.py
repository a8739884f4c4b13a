"""What a block decided, in words, for the terminal and for the audit."""

import re
from statistics import median

from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import NONE, amount, number, unit_name
from railmaint_dsl.reports.phrases import in_a_list, sentences
from railmaint_dsl.reports.translation import say, to_say
from railmaint_dsl.units import rate_scale

_POLICIES = {
    "block_replacement": to_say("renew every {interval}"),
    "minimal_repair": to_say("renew every {interval}, patching in between"),
    "inspection": to_say("inspect every {interval}"),
}
_MODELS = {
    "linear": to_say("linear model"),
    "boosting": to_say("gradient boosting"),
    "network": to_say("neural network"),
}
_FAMILIES = {
    "weibull": to_say("weibull"),
    "exponential": to_say("exponential"),
    "lognormal": to_say("lognormal"),
    "gamma": to_say("gamma"),
    "mixture": to_say("mixture"),
    "competing": to_say("competing"),
    "power_law": to_say("power_law"),
    "growing_hazard": to_say("growing_hazard"),
}
ZONES = {
    "safe": to_say("safe"),
    "plan": to_say("plan"),
    "stop": to_say("stop"),
    "unknown": to_say("unknown"),
}
DIGITS = 6
"""Of the figures of transports and programs."""


def policy_in_words(price: Results, unit: str) -> str:
    if not price["interval"]:
        return say("never inspect") if price["down"] else say("run to failure")
    interval = amount(price["interval"], unit)
    if price["kind"] in _POLICIES:
        return say(_POLICIES[price["kind"]], interval=interval)
    return say("renew at {interval}", interval=interval)


def overhauls_in_words(choice: Results, unit: str) -> str:
    if not choice["interval"]:
        return say("no overhauls")
    return say("overhaul every {interval}", interval=amount(choice["interval"], unit))


def model_in_words(name: str, forecast: Results) -> str:
    if name in _MODELS:
        return say(_MODELS[name])
    return say("the commonest class") if forecast["classes"] else say("the mean")


def solution_in_words(program: Results) -> str:
    figure, bound = (amount(program[k], program["unit"], DIGITS) for k in ("objective", "bound"))
    if program["status"] == "optimal":
        return f"{figure}, {say('proven optimal')}"
    return say("{figure}, not proven: the bound is {bound}", figure=figure, bound=bound)


def family_in_words(family: str) -> str:
    return re.sub(r"\w+", lambda word: say(_FAMILIES.get(word[0], word[0])), family)


def fit_owner(name: str, components: Results) -> str:
    """The component under which a fit is shown, if several share it."""
    sharing = [
        other for other, each in components.items() if each["fit"] == components[name]["fit"]
    ]
    return min(
        sharing, key=lambda n: not components[n]["fields"]["life"]["written"].startswith("fit")
    )


def zone_of(unit: Results) -> str:
    if unit["zone"] is None:
        return say("unknown, with no reading of {names}", names=in_a_list(unit["unread"]))
    text = say(ZONES[unit["zone"]])
    if unit["zone"] != "safe":
        cause = say("reliability") if unit["cause"] == "reliability" else unit["cause"]
        text = say("{zone}, by {cause}", zone=text, cause=cause)
    older = in_a_list(unit["carried"])
    return sentences(text, older and say("(older reading of {names})", names=older))


def reading(value: float, unit: str | None) -> str:
    return sentences(number(value), unit_name(unit))


class CostRates:
    """Costs for each unit of use; or for each thousand or more, if the typical `rate` is tiny."""

    def __init__(self, rate: float, use: str, currency: str) -> None:
        self.per = rate_scale(rate) if rate < 0.01 else 1.0
        self.unit = unit_name(f"{currency}/{use}")
        if self.per != 1:
            self.unit = say(
                "{count} in {use}", count=unit_name(currency), use=amount(self.per, use)
            )

    def figure(self, rate: float | None) -> str:
        return number(rate and rate * self.per)

    def in_words(self, rate: float | None) -> str:
        return NONE if rate is None else f"{self.figure(rate)} {self.unit}"


def cost_rates(results: Results) -> dict[str, CostRates]:
    """All components with one unit get one scale, or their costs would mislead side by side."""
    rates: dict[str, list[float]] = {}
    for component in (each for each in results["components"].values() if each["policy"]):
        own = rates.setdefault(component["unit"], [])
        own += filter(None, [component["policy"]["cost_rate"]])
    currency = results["project"]["currency"]
    return {use: CostRates(median(own or [1.0]), use, currency) for use, own in rates.items()}


def class_in_words(name: str, classes: Results) -> str:
    """Those of a condition are rms's own words."""
    if set(classes) != {"yes", "no"}:
        return name
    return say("yes") if name == "yes" else say("no")
