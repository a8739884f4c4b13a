"""Availability and block diagrams in the audit."""

from railmaint_dsl.reports.charts import curves
from railmaint_dsl.reports.elements import Fact, Facts, Figure, Paragraph, Results, Section
from railmaint_dsl.reports.numbers import amount, number, share, whole
from railmaint_dsl.reports.phrases import clauses
from railmaint_dsl.reports.tables import figures_table, opening
from railmaint_dsl.reports.translation import say, to_say
from railmaint_dsl.reports.verdicts import overhauls_in_words

_GUARANTEE = to_say(
    "A life here is known only at points. The figures are for the worst life through them, so "
    "the truth is no worse."
)


def availabilities(results: Results) -> Section:
    for name, found in results["availabilities"].items():
        yield from opening(name, found)
        yield from [Paragraph(say(_GUARANTEE))] * found["guaranteed"]
        choices = {
            say("Greatest availability"): found,
            say("Best for the mission"): found["best_for_mission"],
            say("Today"): found["today"],
        }
        keys = {
            "availability": say("Availability"),
            "mission_reliability": say("Mission reliability"),
        }
        keys = {key: title for key, title in keys.items() if found[key] is not None}
        rows = [
            [title, overhauls_in_words(each, found["unit"]), *(share(each[k], 3) for k in keys)]
            for title, each in choices.items()
            if each
        ]
        yield figures_table(say("Choice"), [say("Rule"), *keys.values()], rows)
        losses = found["losses"]
        lost = {say("overhauls"): losses["overhauls"], say("hidden failures"): losses["undetected"]}
        lost |= {
            say("repairs of {name}", name=part): time for part, time in losses["repairs"].items()
        }
        causes = [f"{cause} {share(time, 3)}" for cause, time in lost.items() if time]
        without = share(found["without_overhauls"], 3)
        yield Facts(
            [Fact(say("Time lost"), clauses(*causes)), Fact(say("With no overhauls"), without)]
        )
        yield Figure(
            curves.availability(found),
            say("The availability of {name} at each interval.", name=name),
        )


def systems(results: Results) -> Section:
    for name, system in results["systems"].items():
        yield from opening(name, system)
        yield from [Paragraph(say(_GUARANTEE))] * system["guaranteed"]
        mean, b10, age = (amount(system[k], system["unit"]) for k in ("mean_life", "b10", "age"))
        facts = [Fact(say("Life"), say("mean {mean}; a tenth fail by {b10}", mean=mean, b10=b10))]
        if system["reliability"] is not None:
            facts.append(
                Fact(
                    say("Reliability"),
                    say("{share} at {age}", share=share(system["reliability"], 3), age=age),
                )
            )
        yield Facts(facts)
        yield Figure(
            curves.reliability(system),
            say("The reliability of {name}, with no repairs.", name=name),
        )
        yield Paragraph(
            say(
                "The importance of one unit of each component at {age}, the most critical first:",
                age=age,
            )
        )
        ranked = sorted(system["importance"].items(), key=lambda p: -(p[1]["criticality"] or 0))
        yield figures_table(
            say("Component"),
            [
                say("Units"),
                say("Reliability"),
                say("Birnbaum"),
                say("Criticality"),
                say("System if none failed"),
            ],
            [
                [
                    part,
                    whole(each["units"]),
                    share(each["reliability"], 2),
                    number(each["birnbaum"], 3),
                    share(each["criticality"]),
                    share(each["if_perfect"], 2),
                ]
                for part, each in ranked
            ],
        )
