"""The audit's limits of use: where its results hold, and what to be wary of."""

from collections.abc import Iterator

from railmaint_dsl.reports.elements import Column, Paragraph, Results, Section, Table
from railmaint_dsl.reports.numbers import amount, day, number, share, span
from railmaint_dsl.reports.phrases import (
    alternatives,
    clauses,
    operands,
    sentences,
    source_of,
    titled,
)
from railmaint_dsl.reports.restatements import restated, restated_value, restated_warning
from railmaint_dsl.reports.tables import on_one_line, source_column, without_empty
from railmaint_dsl.reports.translation import say, to_say
from railmaint_dsl.reports.verdicts import reading

_READING_LIMITS = {
    "plan_below": to_say("plan at {value} or less"),
    "stop_below": to_say("stop at {value} or less"),
    "plan_above": to_say("plan at {value} or more"),
    "stop_above": to_say("stop at {value} or more"),
}


def caution() -> str:
    return say("A cost optimum neither replaces a safety assessment nor extends a mandated limit.")


def scope(results: Results) -> Section:
    as_of = results["project"]["as_of"]
    yield Paragraph(
        sentences(
            caution(),
            say("rms knows no limit that the spec does not state."),
            as_of and say("The results are for the fleet as it stood on {day}.", day=day(as_of)),
            say("They hold while the conditions below and the methods' assumptions do."),
        )
    )
    kinds = (_levels, _usages, _components, _readings, _horizons)
    assumed = {each["source"] for each in results["assumptions"]}
    rows = [
        [subject, clauses(text, line in assumed and say("assumed")), line]
        for kind in kinds
        for subject, text, line in kind(results)
    ]
    if rows:
        columns = [Column(say("Subject"), "prose"), Column(say("Limit or condition"), "prose")]
        yield Table([*columns, source_column()], rows)


def _first_reached(limits: list[Results]) -> str:
    if not limits:
        return say("no limit by time or use")
    amounts = alternatives(amount(each["value"], each["unit"]) for each in limits)
    text = say("at the latest after {limits}", limits=amounts)
    return clauses(text, limits[1:] and say("whichever comes first"), joint=", ")


def _levels(results: Results) -> Iterator[list[str]]:
    for name, vehicle in results["vehicles"].items():
        for key, level in vehicle["levels"].items():
            subject = titled(f"{name}.{key}", level)
            yield [subject, _first_reached(level["every"]), source_of(level, "every")]
            if level["first"] is not None:
                text = say("the first time, {rule}", rule=_first_reached(level["first"]))
                yield [subject, text, source_of(level, "first")]
            for other, limits in level["after"].items():
                text = say("following {level}, {rule}", level=other, rule=_first_reached(limits))
                yield [subject, text, source_of(level, "after")]


def _usages(results: Results) -> Iterator[list[str]]:
    for name, fleet in results["fleets"].items():
        usages = [vehicle["usage"] for vehicle in fleet["vehicles"].values()]
        owner = (
            fleet
            if {"usage", "readings"} & {*fleet["fields"]}
            else results["vehicles"][fleet["vehicle"]]
        )
        for unit in dict.fromkeys(unit for usage in usages for unit in usage):
            known = [usage[unit] for usage in usages if unit in usage]
            text = amount(max(known), f"{unit}/day")
            if number(min(known)) != number(max(known)):
                text = span(number(min(known)), text)
            yield [
                titled(name, fleet),
                say("usage of {usage}", usage=text),
                source_of(owner, "readings" if "readings" in owner["fields"] else "usage"),
            ]


def _components(results: Results) -> Iterator[list[str]]:
    for name, component in results["components"].items():
        subject, policy = titled(name, component), component["policy"] or {}
        if fit := component["fit"]:
            age = amount(fit["oldest"], component["unit"])
            text = say(
                "the records reach an age of {age}; beyond it the life is extrapolated", age=age
            )
            yield [subject, text, source_of(component, "life")]
        if cap := policy.get("max_risk"):
            text = say("at most {share} may fail before their renewal", share=share(cap))
            yield [subject, text, source_of(component, "policy")]
        if cap := policy.get("max_down"):
            text = say(
                "at most {share} of the use may be with a hidden failure", share=share(cap, 2)
            )
            yield [subject, text, source_of(component, "policy")]


def _readings(results: Results) -> Iterator[list[str]]:
    for name, covariate in results["covariates"].items():
        for key, words in _READING_LIMITS.items():
            if covariate[key] is not None:
                text = say(words, value=reading(covariate[key], covariate["unit"]))
                yield [titled(name, covariate), text, source_of(covariate, key)]
    for name, assessment in results["assessments"].items():
        for key in (key for key in _READING_LIMITS if assessment.get(key) is not None):
            text = (
                f"{say('reliability')}: {say(_READING_LIMITS[key], value=share(assessment[key]))}"
            )
            yield [titled(name, assessment), text, source_of(assessment, key)]


def _horizons(results: Results) -> Iterator[list[str]]:
    for name, schedule in results["schedules"].items():
        text = say("covers only the visits due before {day}", day=day(schedule["due_before"]))
        yield [titled(name, schedule), text, source_of(schedule, "horizon")]


def overrides(results: Results) -> Section:
    if found := results["overrides"]:
        yield Paragraph(
            say("These values were set on the command line, in place of the spec's own.")
        )
        columns = [
            Column(say("Name")),
            Column(say("Set to"), "code"),
            Column(say("In the spec"), "code"),
        ]
        yield Table(
            [*columns, source_column()],
            [[e["name"], e["written"], on_one_line(e["was"]), e["source"]] for e in found],
        )


def requirements(results: Results) -> Section:
    if not (found := results["requirements"]):
        return
    values = [Column(say("Values"), "prose"), source_column()]
    table = Table(
        [
            Column(say("Outcome")),
            Column(say("Requirement"), "prose"),
            Column(say("Condition"), "code"),
            *values,
        ],
        [
            [
                say("holds") if each["holds"] else say("FAILS"),
                each["message"] or "",
                each["condition"],
                operands(each),
                each["source"],
            ]
            for each in found
        ],
        flagged=[row for row, each in enumerate(found) if not each["holds"]],
    )
    yield without_empty(table)
    for each in (each for each in found if each["cases"]):
        yield Paragraph(say("The first items behind the failure at {place}:", place=each["source"]))
        yield Table(
            [Column(say("Item"), "prose"), *values],
            [
                [
                    restated(case["item"]),
                    clauses(*(f"{n}: {restated_value(v)}" for n, v in case["values"].items())),
                    case["source"],
                ]
                for case in each["cases"]
            ],
        )


def warnings(results: Results) -> Section:
    def said(warning: Results) -> list[str]:
        return [warning["code"], restated_warning(warning), warning["source"]]

    columns = [Column(say("Code")), Column(say("Warning"), "prose"), source_column()]
    if results["warnings"]:
        yield Table(columns, list(map(said, results["warnings"])))
    elif not results["silenced"]:
        yield Paragraph(say("There are none."))
    if results["silenced"]:
        yield Paragraph(say("The spec's author has silenced these:"))
        yield Table(
            [*columns, Column(say("Reason"), "prose"), Column(say("Silenced at"), "source")],
            [
                [*said(each), each["reason"] or say("None is given"), each["allowed_at"]]
                for each in results["silenced"]
            ],
        )
