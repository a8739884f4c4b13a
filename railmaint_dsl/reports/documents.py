"""Which sections make up each report. List a new block's section here."""

from collections.abc import Callable, Iterable

from railmaint_dsl.reports import phrases
from railmaint_dsl.reports.elements import Document, Element, Heading, Paragraph, Results, Section
from railmaint_dsl.reports.sections import (
    assessments,
    components,
    cycles,
    dependencies,
    fleets,
    forecasts,
    indices,
    lifecycles,
    methods,
    plan,
    profiles,
    programs,
    provenance,
    schedules,
    states,
    systems,
    transports,
)

_AUDIT: dict[str, Callable[[Results], Section]] = {
    "Summary": provenance.summary,
    "What-if": provenance.overrides,
    "Requirements": provenance.requirements,
    "Warnings": provenance.warnings,
    "Assumptions": provenance.assumptions,
    "Inputs": provenance.inputs,
    "Named values": provenance.values,
    "Costs": components.costs,
    "Covariates": assessments.covariates,
    "Operations": components.operations,
    "Components": components.components,
    "Dependent failures": dependencies.dependencies,
    "Assessments": assessments.assessments,
    "Repair cycles": cycles.cycles,
    "Availability": systems.availabilities,
    "Block diagrams": systems.systems,
    "Life-cycle costs": lifecycles.lifecycles,
    "Vehicle types": fleets.vehicles,
    "Depots": fleets.depots,
    "Schedules": schedules.schedules,
    "Simulations": schedules.simulations,
    "Fleet profiles": profiles.profiles,
    "States": states.states,
    "Indices": indices.indices,
    "Segments": indices.segments,
    "Forecasts": forecasts.forecasts,
    "Parameters": transports.parameters,
    "Transport": transports.transports,
    "Programs": programs.programs,
    "Methods": methods.methods,
    "Fleets": fleets.fleets,
}


def audit(results: Results) -> Document:
    elements: list[Element] = []
    for title, section in _AUDIT.items():
        if content := list(section(results)):
            elements += [Heading(1, title), *content]
    return _document("Audit report", results, elements)


def schedule(results: Results) -> Document:
    return _document("Depot schedule", results, plan.plans(results))


def _document(kind: str, results: Results, body: Iterable[Element]) -> Document:
    project, notice = results["project"], phrases.notice(results)
    elements = [Paragraph(f"{notice} The audit has the details.", "alert")] if notice else []
    marks = "".join(
        f"{mark} · " for mark in ("FAILING", "WHAT-IF") if f"{mark}: " in (notice or "")
    )
    origin = f"{kind} from {results['spec']}, by rms {results['rms_version']}"
    return Document(
        title=project["title"] or results["spec"],
        subtitle=kind + f" as of {project['as_of']}" * bool(project["as_of"]),
        footer=marks + origin,
        elements=[
            element._replace(anchor=f"s{at}") if isinstance(element, Heading) else element
            for at, element in enumerate([*elements, *body])
        ],
    )


DOCUMENTS = {"schedule": schedule, "audit": audit}
