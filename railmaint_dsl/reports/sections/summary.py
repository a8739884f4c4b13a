"""The audit's first page: decisions, savings, failed requirements and warnings."""

from collections.abc import Iterator, Sequence

from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.reports.elements import (
    Fact,
    Facts,
    Heading,
    Paragraph,
    Results,
    Section,
    Tile,
    Tiles,
)
from railmaint_dsl.reports.findings import Finding, against, alternative_to, findings
from railmaint_dsl.reports.numbers import NONE, amount, money, whole
from railmaint_dsl.reports.phrases import anchor_of, clauses, failing, operands, sentences
from railmaint_dsl.reports.restatements import restated_warning
from railmaint_dsl.reports.sections.fits import fit_anchor
from railmaint_dsl.reports.sections.limits import caution
from railmaint_dsl.reports.sections.methods import METHODS, policy_method
from railmaint_dsl.reports.translation import say, say_count
from railmaint_dsl.reports.verdicts import cost_rates

_MOST_DECISIONS, _MOST_SAVINGS, _MOST_FAULTS, _MOST_LETTERS = 14, 4, 5, 220
_FIRST = ("schedules", "fleets", "cycles", "lifecycles", "assessments")
"""What is acted on keeps its place when there is not room for all."""


def summary(results: Results) -> Section:
    failed, found = failing(results), results["warnings"]
    yield Heading(1, say("Summary"))
    yield Tiles(list(_tiles(results)))
    every = findings(results)
    decisions = [each for each in every if each.kind != "tables"]
    ranked = sorted(decisions, key=lambda f: (f.kind not in _FIRST, f.kind == "components"))
    kept = set(ranked[:_MOST_DECISIONS])
    facts = [_about(each, results) for each in decisions if each in kept]
    yield from _part(say("Decisions"), facts, len(decisions), say("Calculations"))
    savings = [_about(each, results) for each in _savings(results)]
    yield from _part(say("Savings"), savings[:_MOST_SAVINGS], len(savings), say("Calculations"))
    facts = [
        Fact(
            say("FAILS"),
            clauses(each["message"] or each["condition"], operands(each), joint=": "),
            each["source"],
            about="requirements",
        )
        for each in failed[:_MOST_FAULTS]
    ]
    yield from _part(say("Failed requirements"), facts, len(failed), say("Limits of use"))
    facts = [
        Fact(each["code"], restated_warning(each), each["source"], about="warnings")
        for each in _one_of_each_first(found)[:_MOST_FAULTS]
    ]
    yield from _part(say("Warnings"), facts, len(found), say("Limits of use"))
    tables = [_about(each, results) for each in every if each.kind == "tables"]
    title = say("Rows that were left out")
    yield from _part(title, tables[:_MOST_SAVINGS], len(tables), say("Data and its origin"))
    layout = say(
        "This report has the four parts of a maintenance design justification file, as in "
        "Regulation (EU) No 321/2013, point 4.5.2. It does not claim compliance with that or any "
        "other rule."
    )
    yield Paragraph(sentences(caution(), layout), "quiet")


def _tiles(results: Results) -> Iterator[Tile]:
    failed, total = len(failing(results)), len(results["requirements"])
    if results["fleets"]:
        overdue = sum(len(fleet["overdue"]) for fleet in results["fleets"].values())
        yield Tile(
            whole(overdue),
            say_count(overdue, "vehicle overdue", "vehicles overdue"),
            "alert" if overdue else "plain",
        )
    if stopped := sum(each["zones"]["stop"] for each in results["assessments"].values()):
        yield Tile(whole(stopped), say_count(stopped, "unit must stop", "units must stop"), "alert")
    figure = say("{count} of {total}", count=whole(failed), total=whole(total)) if total else NONE
    caption = say("requirements failed") if total else say("no requirements are set")
    yield Tile(figure, caption, "alert" if failed else "plain")
    warnings, silenced, assumed = (len(results[k]) for k in ("warnings", "silenced", "assumptions"))
    caption = clauses(
        say_count(warnings, "warning", "warnings"),
        silenced and say("{count} silenced", count=whole(silenced)),
    )
    yield Tile(whole(warnings), caption)
    yield Tile(whole(assumed), say_count(assumed, "value assumed", "values assumed"))


def _part(title: str, facts: Sequence[Fact], total: int, home: str) -> Section:
    if facts:
        yield Heading(2, title)
        yield Facts([fact._replace(text=_short(fact.text)) for fact in facts])
    if (rest := total - len(facts)) > 0:
        yield Paragraph(say('{count} more under "{part}".', count=whole(rest), part=home), "quiet")


def _short(text: str) -> str:
    return text if len(text) <= _MOST_LETTERS else shortened(text, _MOST_LETTERS)


def _one_of_each_first(warnings: list[Results]) -> list[Results]:
    """Those on results lead, and no code takes two places before each has one."""
    firsts = {each["code"]: each for each in reversed(warnings)}
    return sorted(
        warnings, key=lambda w: (w is not firsts[w["code"]], not w["code"].startswith("W5"))
    )


def _about(finding: Finding, results: Results) -> Fact:
    """With links to the block, to its line and to its method."""
    kind, name = finding.kind, finding.name
    block = results[kind].get(name) or next(
        (m for m in results["matrices"] if m["file"] == name), None
    )
    if block is None:
        return Fact(finding.title, finding.text, about=kind)
    label = shortened(block.get("label") or name, 80)
    finding = finding._replace(
        title=finding.title.removesuffix(name) + label, text=finding.text.replace(" -> ", " → ")
    )
    if finding.is_fit:
        source = block["fields"]["life"]["source"]
        return Fact(finding.title, finding.text, source, ["fits"], fit_anchor(name))
    method = policy_method(block["policy"]) if kind == "components" else kind
    anchor = anchor_of(name, block["source"])
    return Fact(
        finding.title, finding.text, block["source"], [method] * (method in METHODS), anchor
    )


def _savings(results: Results) -> Iterator[Finding]:
    """Against a rule in force first, as only those can be had. A loss is listed too."""

    def over(saving: float, other: str) -> str:
        size = money(abs(saving), results)
        if saving < 0:
            return say("{saving} more than {other}", saving=size, other=other)
        return say("{saving} less than {other}", saving=size, other=other)

    for name, block in results["lifecycles"].items():
        (first, _), cheapest = next(iter(block["strategies"].items())), block["cheapest"]
        if saving := block["strategies"][cheapest]["saving"]:
            text = f"{cheapest}: {over(saving, first)}"
            yield Finding(say("lifecycle {name}", name=name), text, "lifecycles", name)
    for name, block in results["cycles"].items():
        if block["today"]:
            length = amount(block["length"], block["unit"])
            text = over(block["today"]["saving"], say("today's"))
            text = say("{saving}, over {length}", saving=text, length=length)
            yield Finding(say("cycle {name}", name=name), text, "cycles", name)
    yield from _policy_savings(results)
    for name, block in results["schedules"].items():
        if (saving := round(block["latest_fit_objective"] - block["objective"], 2)) > 0:
            text = over(saving, say("giving each visit in turn the last free slot"))
            yield Finding(say("schedule {name}", name=name), text, "schedules", name)
    for name, block in results["transports"].items():
        if saving := block["value_of_stochastic_solution"]:
            text = over(saving, say("a plan for the means"))
            yield Finding(say("transport {name}", name=name), text, "transports", name)


def _policy_savings(results: Results) -> Iterator[Finding]:
    scales = cost_rates(results)
    priced = {name: each for name, each in results["components"].items() if each["policy"]}
    for name, component in sorted(priced.items(), key=lambda pair: not pair[1]["today"]):
        policy, today = component["policy"], component["today"]
        saving, other = alternative_to(policy)
        was = today["cost_rate"] if today else policy["run_to_failure_cost_rate"]
        if saving is not None and was is not None:
            rates = scales[component["unit"]]
            new, old = rates.in_words(policy["cost_rate"]), rates.figure(was)
            text = f"{against(saving, other)}: " + say("{new} instead of {old}", new=new, old=old)
            yield Finding(say("component {name}", name=name), text, "components", name)
