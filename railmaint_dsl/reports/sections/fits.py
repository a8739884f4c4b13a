"""How a component's life was fitted, and how far the records bear it out."""

import math
from collections.abc import Callable, Iterator

from railmaint_dsl.diagnostics.wording import counted
from railmaint_dsl.reports.charts.fit import mean_count_plot, probability_plot, survival_plot
from railmaint_dsl.reports.elements import (
    Column,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Results,
    Section,
    Table,
)
from railmaint_dsl.reports.phrases import NONE, between, figures_table, number, share

_METHODS = {
    "likelihood": "maximum likelihood",
    "rank_regression": "median-rank regression; the bounds are still those of the likelihood",
    "moments": "moments; the bounds are still those of the likelihood",
}
_TESTS = {
    "laplace": ("The rate of failures is constant (Laplace)", "it rises", "it falls"),
    "trend": ("Gaps do not change with age", "they shorten", "they lengthen"),
    "correlation": ("A gap does not depend on the last", "like follows like", "they alternate"),
}


def _p(value: float | None) -> str:
    return NONE if value is None else "under 0.001" if value < 0.001 else f"{value:.3f}"


def fit(name: str, component: Results) -> Section:
    found, unit = component["fit"], component["unit"]
    yield Heading(3, f"The fit of {name}")
    yield Facts(_records(found))
    titles = ["Estimate", f"{share(found['confidence'], 0)} bounds"]
    yield figures_table("Figure", titles, list(_estimates(component)))
    yield from _candidates(found["ranking"], "The families that were tried, best first:", unit)
    lead = "Other parts fit about as well, so the records do not settle which are real:"
    yield from _candidates(found["rivals"], lead, unit)
    yield from _effects(found)
    if found["observed"]:
        moved = " Each record is moved to the covariate values in use." * bool(found["effects"])
        yield Figure(
            probability_plot(found, unit), f"The failures of {name} on probability paper.{moved}"
        )
        yield Figure(survival_plot(found, unit), f"The fit of {name} against the records alone.")
    if found["repairs"]:
        yield from _repairs(name, found, unit)


def _records(found: Results) -> list[tuple[str, str]]:
    idle = f", of which {found['idle_rows']:,} add nothing" * bool(found["idle_rows"])
    parts = [f"{counted(found['rows'], 'row')}{idle}", counted(found["units"], "unit")]
    parts.append(counted(found["failures"], "failure"))
    parts += [f"{found['failures_in_intervals']:,} with no exact age"] * bool(
        found["failures_in_intervals"]
    )
    parts += [f"{found['late_entries']:,} not watched from new"] * bool(found["late_entries"])
    text = "; ".join(parts)
    if found["failures"] == found["units"]:
        text += ". Every unit failed: if others are still working, this life is too short"
    quality = f"log-likelihood {found['log_likelihood']:,.2f}"
    quality += f", AICc {found['aicc']:,.2f}" if found["aicc"] is not None else ""
    return [
        ("Records", text),
        ("Fit", f"{found['family']}, by {_METHODS[found['method']]}; {quality}"),
    ]


def _estimates(component: Results) -> Iterator[list[str]]:
    life, bounds, unit = component["life"], component["fit"]["bounds"], component["unit"]
    at_zero = " with every covariate at 0" * bool(component["fit"]["effects"])
    titles = {"weight": "share of the units", "shape": "shape", "sigma": "sigma"}
    titles |= {"scale": f"scale{at_zero}, {unit}", "median": f"median, {unit}"}
    titles |= {
        "rate": f"rate, /{unit}",
        "ageing": f"ageing, /{unit}²",
        "per_repair": f"rise with each repair, /{unit}",
    }
    parts = zip(life["parts"] or [life], bounds["parts"] or [bounds], strict=True)
    for at, (part, ends) in enumerate(parts, 1):
        owner = f"{part['cause'] or f'Part {at}'}: " * bool(life["parts"])
        for key, title in titles.items():
            shown: Callable[[float | None], str] = share if key == "weight" else number
            if ends.get(key) or (key in ("shape", "sigma") and part[key]):
                text = owner + title if owner else title[0].upper() + title[1:]
                yield [text, shown(part[key]), between(ends[key], shown) if ends[key] else "given"]
        if part["share_of_failures"] is not None:
            yield [f"{owner}share of all failures", share(part["share_of_failures"]), ""]
    yield [f"B10 life, {unit}", number(life["b10"]), between(bounds["b10"], number)]
    if (policy := component["policy"]) and (ends := policy["interval_bounds"]):
        best = policy["best"]["interval"]
        text = between(ends, number, "none at all") if ends["low"] else "none"
        yield [f"Best interval, {unit}", number(best) if best else "none", text]


def _candidates(candidates: list[Results], lead: str, unit: str) -> Section:
    if not candidates:
        return
    yield Paragraph(lead)
    titles = {"log_likelihood": "Log-likelihood", "aicc": "AICc", "b10": f"B10 life, {unit}"}
    keys = [key for key in titles if any(each[key] is not None for each in candidates)]
    yield figures_table(
        "Life",
        [titles[key] for key in keys],
        [
            [
                each["family"] + f": no estimate, as {each['problem']}" * bool(each["problem"]),
                *(number(each[key], 4 if key == "b10" else 6) for key in keys),
            ]
            for each in candidates
        ],
    )


def _ratio(effect: Results) -> str:
    def shown(size: float | None) -> str:
        return (
            NONE
            if size is None
            else number(math.exp(size), 3)
            if abs(size) < 30
            else f"e^{size:.0f}"
        )

    return f"{shown(effect['coefficient'])} ({between(effect, shown)})"


def _effects(found: Results) -> Section:
    if not found["covariates"]:
        return
    yield Paragraph(
        "A hazard ratio is the factor on the hazard for one unit more of a covariate, or for a "
        "category against its reference. The Cox fit assumes no family of life. A small p for "
        "constancy means that the effect changes with age."
    )
    rows, cox = [], found["cox"] or {}
    for name, test in found["covariates"].items():
        if test["removed"]:
            rows.append([f"{name}: removed", "", "", _p(test["p"]), "", ""])
        for term, effect in found["effects"].items():
            if term.partition("=")[0] == name:
                title = term.replace("=", ": ", 1) + f" against {test['reference']}" * bool(
                    test["reference"]
                )
                checks = [_ratio(cox[term]), _p(cox[term]["proportional_p"])] if cox else [NONE] * 2
                rows.append(
                    [title, number(effect["coefficient"]), _ratio(effect), _p(test["p"]), *checks]
                )
    titles = ("Effect", "Hazard ratio", "p", "Cox hazard ratio", "p, constancy")
    yield figures_table("Covariate", titles, rows)
    if found["cox_problem"]:
        yield Paragraph(f"There is no Cox fit, because {found['cox_problem']}.", "quiet")


def _repairs(name: str, found: Results, unit: str) -> Section:
    rows: list[list[str]] = []
    flagged: list[int] = []
    for key, (claim, above, below) in _TESTS.items():
        test, verdict = found["repairs"][key], "too few failures to test"
        if test:
            way = above if test["statistic"] > 0 else below
            verdict = f"rejected: {way}" if test["p"] < 0.05 else "not rejected"
            flagged += [len(rows)] * (test["p"] < 0.05)
        rows.append([claim, number(test and test["statistic"], 3), _p(test and test["p"]), verdict])
    columns = [Column("Claim", "prose"), Column("Statistic", "number"), Column("p", "number")]
    yield Table([*columns, Column("At the 5% level", "prose")], rows, flagged)
    units = counted(found["repairs"]["units"], "unit")
    yield Figure(
        mean_count_plot(found, unit), f"The mean count of failures of {name}, over {units}."
    )
