"""The vocabulary: where each kind of block and each function is defined. List a new one here.

A module is imported only when a spec uses it, which keeps `rms check` quick.
"""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from railmaint_dsl.language.program import Vocabulary

# word: (the key of its results, its module)
_BLOCKS = {
    "project": ("", "project"),
    "table": ("tables", "table.block"),
    "cost": ("costs", "cost"),
    "covariate": ("covariates", "covariate"),
    "operation": ("operations", "operation"),
    "component": ("components", "component.block"),
    "dependencies": ("dependencies", "dependencies.block"),
    "assessment": ("assessments", "assessment.block"),
    "cycle": ("cycles", "cycle.block"),
    "availability": ("availabilities", "availability"),
    "system": ("systems", "system"),
    "lifecycle": ("lifecycles", "lifecycle"),
    "vehicle": ("vehicles", "vehicle"),
    "fleet": ("fleets", "fleet.block"),
    "depot": ("depots", "depot"),
    "schedule": ("schedules", "schedule.block"),
    "simulation": ("simulations", "simulation.block"),
    "parameter": ("parameters", "parameter"),
    "transport": ("transports", "transport.block"),
    "program": ("programs", "program.block"),
    "forecast": ("forecasts", "forecast.block"),
    "states": ("states", "states.block"),
    "index": ("indices", "index"),
    "segments": ("segments", "segments"),
}
_FUNCTIONS = {
    "table.columns": "text number date flag wagon_number",
    "table.lookup": "lookup",
    "lives.families": "weibull exponential lognormal gamma",
    "lives.compounds": "mixture competing",
    "lives.hazards": "bathtub growing_hazard failed_by",
    "fit.law": "fit",
    "policies.rules": "age_replacement fixed_interval run_to_failure",
    "policies.periodic": "block_replacement minimal_repair inspection",
    "system": "series parallel at_least",
    "durations": "quartiles",
    "fleet.logs": "meter_log visit_log stay",
    "schedule.pins": "pin",
    "chance": "random scenarios",
    "transport.routes": "up_to routes",
    "transport.matrix": "matrix",
    "transport.chain": "visits spares",
    "states.log": "state_log",
    "segments": "segment_of",
}


class _Models(Mapping[str, Any]):
    def __init__(self, modules: dict[str, str]) -> None:
        self._modules = modules
        self._loaded: dict[str, Any] = {}

    def __getitem__(self, word: str) -> Any:
        if word not in self._loaded:
            module = import_module(f"{__name__}.{self._modules[word]}")
            classes = [each for each in vars(module).values() if isinstance(each, type)]
            classes = [each for each in classes if each.__module__ == module.__name__]
            self._loaded[word] = next(c for c in classes if getattr(c, "word", None) == word)
        return self._loaded[word]

    def __contains__(self, word: object) -> bool:
        return word in self._modules

    def __iter__(self) -> Iterator[str]:
        return iter(self._modules)

    def __len__(self) -> int:
        return len(self._modules)


PLURALS = {word: plural for word, (plural, _) in _BLOCKS.items() if plural}
VOCABULARY = Vocabulary(
    blocks=_Models({word: module for word, (_, module) in _BLOCKS.items()}),
    functions=_Models({w: module for module, words in _FUNCTIONS.items() for w in words.split()}),
)
