"""The two reports, with what they have in common."""

from collections.abc import Iterable

from railmaint_dsl.reports.audit import audit
from railmaint_dsl.reports.elements import Document, Element, Heading, Paragraph, Results
from railmaint_dsl.reports.numbers import day
from railmaint_dsl.reports.phrases import clauses, failing, notice, sentences
from railmaint_dsl.reports.sections.plan import plans
from railmaint_dsl.reports.translation import language, say


def audit_report(results: Results, fingerprint: str) -> Document:
    return _document(
        "audit", say("Audit report"), results, fingerprint, *audit(results, fingerprint)
    )


def schedule_report(results: Results, fingerprint: str) -> Document:
    return _document("schedule", say("Depot schedule"), results, fingerprint, [], plans(results))


def _document(
    name: str,
    kind: str,
    results: Results,
    fingerprint: str,
    front: list[Element],
    body: Iterable[Element],
) -> Document:
    """The footer ties any loose page to its results."""
    project, elements = results["project"], list(body)
    if remark := notice(results):
        remark = remark if front else sentences(remark, say("The audit has the details."))
        (front or elements).insert(0, Paragraph(remark, "alert"))
    footer = clauses(
        failing(results) and say("FAILING"),
        results["overrides"] and say("WHAT-IF"),
        results["spec"],
        day(project["as_of"]) if project["as_of"] else "",
        f"rms {results['rms_version']}",
        say("results {hash}", hash=fingerprint[:12]),
        joint=" · ",
    )
    return Document(
        name=name,
        language=language().code,
        title=project["title"] or results["spec"],
        subtitle=say("{report} as of {day}", report=kind, day=day(project["as_of"]))
        if project["as_of"]
        else kind,
        footer=footer,
        front=_anchored(front, "f"),
        elements=_anchored(elements, "s"),
    )


def _anchored(elements: list[Element], prefix: str) -> list[Element]:
    """Each heading has an anchor of its own. Of two that ask for the same, the first gets it."""
    taken, done = {""}, list[Element]()
    for at, element in enumerate(elements):
        if isinstance(element, Heading):
            if element.anchor in taken:
                element = element._replace(anchor=f"{prefix}{at}")
            taken.add(element.anchor)
        done.append(element)
    return done


DOCUMENTS = {"schedule": schedule_report, "audit": audit_report}
