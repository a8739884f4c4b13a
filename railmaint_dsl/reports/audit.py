"""The audit report: a summary, four parts and a sign-off. List a new block's section here."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from railmaint_dsl.reports import links
from railmaint_dsl.reports.elements import (
    Contents,
    Element,
    Heading,
    Paragraph,
    Results,
    Section,
    SignOff,
)
from railmaint_dsl.reports.phrases import notice, sentences
from railmaint_dsl.reports.sections import (
    assessments,
    components,
    cycles,
    data,
    dependencies,
    fleets,
    forecasts,
    indices,
    lifecycles,
    limits,
    profiles,
    programs,
    schedules,
    states,
    systems,
    transports,
)
from railmaint_dsl.reports.sections.methods import METHODS
from railmaint_dsl.reports.sections.summary import summary
from railmaint_dsl.reports.translation import say, to_say


class _Chapter(NamedTuple):
    """If its key is also that of a method, its figures are by that method."""

    key: str
    title: str
    section: Callable[[Results], Section]


_LIMITS = (
    _Chapter("scope", to_say("Where the results hold"), limits.scope),
    _Chapter("overrides", to_say("What-if"), limits.overrides),
    _Chapter("requirements", to_say("Requirements"), limits.requirements),
    _Chapter("warnings", to_say("Warnings"), limits.warnings),
)
_DATA = (
    _Chapter("files", to_say("Files"), data.files),
    _Chapter("assumptions", to_say("Assumptions"), data.assumptions),
    _Chapter("tables", to_say("Tables"), data.tables),
    _Chapter("values", to_say("Named values"), data.values),
    _Chapter("costs", to_say("Costs"), components.costs),
    _Chapter("operations", to_say("Operations"), components.operations),
    _Chapter("covariates", to_say("Covariates"), assessments.covariates),
    _Chapter("vehicles", to_say("Vehicle types"), fleets.vehicles),
    _Chapter("depots", to_say("Depots"), fleets.depots),
    _Chapter("ranges", to_say("Parameters"), transports.parameters),
    _Chapter("spec", to_say("The spec's text"), data.spec_text),
)
_CALCULATIONS = (
    _Chapter("components", to_say("Components"), components.components),
    _Chapter("dependencies", to_say("Dependent failures"), dependencies.dependencies),
    _Chapter("assessments", to_say("Assessments"), assessments.assessments),
    _Chapter("cycles", to_say("Repair cycles"), cycles.cycles),
    _Chapter("availabilities", to_say("Availability"), systems.availabilities),
    _Chapter("systems", to_say("Block diagrams"), systems.systems),
    _Chapter("lifecycles", to_say("Life-cycle costs"), lifecycles.lifecycles),
    _Chapter("fleets", to_say("Due dates"), fleets.fleets),
    _Chapter("schedules", to_say("Schedules"), schedules.schedules),
    _Chapter("simulations", to_say("Simulations"), schedules.simulations),
    _Chapter("profiles", to_say("Fleet profiles"), profiles.profiles),
    _Chapter("states", to_say("States"), states.states),
    _Chapter("indices", to_say("Indices"), indices.indices),
    _Chapter("segments", to_say("Segments"), indices.segments),
    _Chapter("forecasts", to_say("Forecasts"), forecasts.forecasts),
    _Chapter("transports", to_say("Transport"), transports.transports),
    _Chapter("programs", to_say("Programs"), programs.programs),
)


def audit(results: Results, fingerprint: str) -> tuple[list[Element], list[Element]]:
    """The first page, and the rest."""
    front = list(summary(results))
    parts = [
        *_part(2, say("Limits of use"), _LIMITS, results),
        *_part(3, say("Data and its origin"), _DATA, results),
        *_part(4, say("Calculations"), _CALCULATIONS, results),
    ]
    parts = list(links.with_inherited_origins(parts))
    numbers = {key: f"1.{at}" for at, key in enumerate(links.methods_used([*front, *parts]), 1)}
    rest = [Contents(say("Contents")), *_methods(numbers), *parts, *_sign_off(results, fingerprint)]
    linker = links.Linker(results, rest, numbers)
    return linker.linked(front), linker.listed(linker.linked(rest))


def _methods(numbers: dict[str, str]) -> Section:
    yield Heading(1, f"1 {say('Methods')}", "part-1")
    if not numbers:
        yield Paragraph(say("There are none."))
    for key, count in numbers.items():
        yield Heading(2, f"{count} {say(METHODS[key].title)}", links.method_anchor(key))
        yield Paragraph(say(METHODS[key].text))


def _part(part: int, title: str, chapters: Iterable[_Chapter], results: Results) -> Section:
    yield Heading(1, f"{part} {title}", f"part-{part}")
    filled = [(each, content) for each in chapters if (content := list(each.section(results)))]
    if not filled:
        yield Paragraph(say("There are none."))
    for count, ((key, name, _), content) in enumerate(filled, 1):
        yield Heading(2, f"{part}.{count} {say(name)}", key, methods=[key] * (key in METHODS))
        for each in content:
            yield each._replace(level=each.level + 1) if isinstance(each, Heading) else each


def _sign_off(results: Results, fingerprint: str) -> Section:
    yield Heading(1, say("Sign-off"), "sign-off")
    yield Paragraph(
        sentences(
            say("The signatures are for the results.json whose SHA-256 is given here."),
            limits.caution(),
        )
    )
    if remark := notice(results):
        yield Paragraph(remark, "alert")
    yield SignOff(
        fingerprint,
        [say("Prepared by"), say("Checked by"), say("Approved by")],
        [say("Name and position"), say("Date"), say("Signature")],
    )
