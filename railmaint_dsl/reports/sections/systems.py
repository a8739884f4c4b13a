"""Availability and block diagrams in the audit."""

from railmaint_dsl.reports.charts import curves
from railmaint_dsl.reports.elements import Facts, Figure, Paragraph, Results, Section
from railmaint_dsl.reports.phrases import (
    amount,
    figures_table,
    inputs_table,
    introduction,
    number,
    share,
)
from railmaint_dsl.reports.summary import overhauls_in_words

_GUARANTEE = Paragraph(
    "A life here is known only at points. The figures are for the worst life through them, so "
    "the truth is no worse."
)


def availabilities(results: Results) -> Section:
    for name, found in results["availabilities"].items():
        yield from introduction(name, found)
        yield inputs_table(found["fields"])
        yield from [_GUARANTEE] * found["guaranteed"]
        choices = {
            "Greatest availability": found,
            "Best for the mission": found["best_for_mission"],
            "Today": found["today"],
        }
        keys = {"availability": "Availability", "mission_reliability": "Mission reliability"}
        keys = {key: title for key, title in keys.items() if found[key] is not None}
        rows = [
            [title, overhauls_in_words(each, found["unit"]), *(share(each[k], 3) for k in keys)]
            for title, each in choices.items()
            if each
        ]
        yield figures_table("Choice", ["Rule", *keys.values()], rows)
        losses = found["losses"]
        lost = {"overhauls": losses["overhauls"], "hidden failures": losses["undetected"]}
        lost |= {f"repairs of {part}": time for part, time in losses["repairs"].items()}
        causes = [f"{cause} {share(time, 3)}" for cause, time in lost.items() if time]
        without = share(found["without_overhauls"], 3)
        yield Facts([("Time lost", "; ".join(causes)), ("With no overhauls", without)])
        yield Figure(curves.availability(found), f"The availability of {name} at each interval.")


def systems(results: Results) -> Section:
    for name, system in results["systems"].items():
        yield from introduction(name, system)
        yield inputs_table(system["fields"])
        yield from [_GUARANTEE] * system["guaranteed"]
        mean, b10, age = (amount(system[k], system["unit"]) for k in ("mean_life", "b10", "age"))
        facts = [("Life", f"mean {mean}; a tenth fail by {b10}")]
        if system["reliability"] is not None:
            facts.append(("Reliability", f"{share(system['reliability'], 3)} at {age}"))
        yield Facts(facts)
        yield Figure(curves.reliability(system), f"The reliability of {name}, with no repairs.")
        yield Paragraph(
            f"The importance of one unit of each component at {age}, the most critical first:"
        )
        ranked = sorted(system["importance"].items(), key=lambda p: -(p[1]["criticality"] or 0))
        yield figures_table(
            "Component",
            ["Units", "Reliability", "Birnbaum", "Criticality", "System if none failed"],
            [
                [
                    part,
                    f"{each['units']:,}",
                    share(each["reliability"], 2),
                    number(each["birnbaum"], 3),
                    share(each["criticality"]),
                    share(each["if_perfect"], 2),
                ]
                for part, each in ranked
            ],
        )
