"""How a component's life was fitted, and how far the records bear it out."""

import math
from collections.abc import Callable, Iterator

from railmaint_dsl.reports.charts.fit import mean_count_plot, probability_plot, survival_plot
from railmaint_dsl.reports.elements import (
    Column,
    Fact,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Results,
    Section,
    Table,
)
from railmaint_dsl.reports.numbers import NONE, between, fixed, number, share, whole, with_unit
from railmaint_dsl.reports.phrases import (
    anchor_of,
    bounds_title,
    capitalised,
    clauses,
    failures_counted,
    rows_counted,
    sentences,
    units_counted,
)
from railmaint_dsl.reports.restatements import restated
from railmaint_dsl.reports.tables import figures_table, number_columns
from railmaint_dsl.reports.translation import say, to_say
from railmaint_dsl.reports.verdicts import family_in_words

_METHODS = {
    "likelihood": to_say("{family}, by maximum likelihood"),
    "rank_regression": to_say(
        "{family}, by median-rank regression; the bounds are still those of the likelihood"
    ),
    "moments": to_say("{family}, by moments; the bounds are still those of the likelihood"),
}
_TESTS = {
    "laplace": (
        to_say("The rate of failures is constant (Laplace)"),
        to_say("rejected: it rises"),
        to_say("rejected: it falls"),
    ),
    "trend": (
        to_say("Gaps do not change with age"),
        to_say("rejected: they shorten"),
        to_say("rejected: they lengthen"),
    ),
    "correlation": (
        to_say("A gap does not depend on the last"),
        to_say("rejected: like follows like"),
        to_say("rejected: they alternate"),
    ),
}


def _p(value: float | None) -> str:
    if value is None:
        return NONE
    return say("under {value}", value=fixed(0.001, 3)) if value < 0.001 else fixed(value, 3)


def fit_anchor(name: str) -> str:
    return anchor_of("fit", name)


def fit(name: str, component: Results) -> Section:
    found, unit, line = component["fit"], component["unit"], component["fields"]["life"]["source"]
    yield Heading(3, say("The fit of {name}", name=name), fit_anchor(name), line, ["fits"])
    yield Facts(_records(found))
    titles = [say("Estimate"), bounds_title(found["confidence"])]
    yield figures_table(say("Figure"), titles, list(_estimates(component)))
    yield from _candidates(found["ranking"], say("The families that were tried, best first:"), unit)
    lead = say("Other parts fit about as well, so the records do not settle which are real:")
    yield from _candidates(found["rivals"], lead, unit)
    yield from _effects(found)
    if found["observed"]:
        caption = sentences(
            say("The failures of {name} on probability paper.", name=name),
            found["effects"] and say("Each record is moved to the covariate values in use."),
        )
        yield Figure(probability_plot(found, unit), caption)
        caption = say("The fit of {name} against the records alone.", name=name)
        yield Figure(survival_plot(found, unit), caption)
    if found["repairs"]:
        yield from _repairs(name, found, unit)


def _records(found: Results) -> list[Fact]:
    idle, inexact, late = (found[k] for k in ("idle_rows", "failures_in_intervals", "late_entries"))
    text = clauses(
        clauses(
            rows_counted(found["rows"]),
            idle and say("of which {count} add nothing", count=whole(idle)),
            joint=", ",
        ),
        units_counted(found["units"]),
        failures_counted(found["failures"]),
        inexact and say("{count} with no exact age", count=whole(inexact)),
        late and say("{count} not watched from new", count=whole(late)),
    )
    if found["failures"] == found["units"]:
        text += ". " + say("Every unit failed: if others are still working, this life is too short")
    quality = say("log-likelihood {value}", value=fixed(found["log_likelihood"], 2))
    if found["aicc"] is not None:
        quality += f"; AICc {fixed(found['aicc'], 2)}"
    method = say(_METHODS[found["method"]], family=family_in_words(found["family"]))
    return [Fact(say("Records"), text), Fact(say("Fit"), clauses(method, quality))]


def _estimates(component: Results) -> Iterator[list[str]]:
    life, bounds, unit = component["life"], component["fit"]["bounds"], component["unit"]
    scale = say("scale with every covariate at 0") if component["fit"]["effects"] else say("scale")
    titles = {
        "weight": say("share of the units"),
        "shape": say("shape"),
        "sigma": say("sigma"),
        "scale": with_unit(scale, unit),
        "median": with_unit(say("median"), unit),
        "rate": with_unit(say("rate"), f"1/{unit}"),
        "ageing": with_unit(say("ageing"), f"1/{unit}²"),
        "per_repair": with_unit(say("rise with each repair"), f"1/{unit}"),
    }
    parts = zip(life["parts"] or [life], bounds["parts"] or [bounds], strict=True)
    for at, (part, ends) in enumerate(parts, 1):
        owner = f"{part['cause'] or say('Part {number}', number=at)}: " * bool(life["parts"])
        for key, title in titles.items():
            shown: Callable[[float | None], str] = share if key == "weight" else number
            if ends.get(key) or (key in ("shape", "sigma") and part[key]):
                limits = between(ends[key], shown) if ends[key] else say("given")
                yield [owner + title if owner else capitalised(title), shown(part[key]), limits]
        if part["share_of_failures"] is not None:
            yield [owner + say("share of all failures"), share(part["share_of_failures"]), ""]
    yield [with_unit(say("B10 life"), unit), number(life["b10"]), between(bounds["b10"], number)]
    if (policy := component["policy"]) and (ends := policy["interval_bounds"]):
        best = policy["best"]["interval"]
        text = between(ends, number, say("none at all")) if ends["low"] else say("none")
        yield [with_unit(say("Best interval"), unit), number(best) if best else say("none"), text]


def _candidates(candidates: list[Results], lead: str, unit: str) -> Section:
    def name(each: Results) -> str:
        if not each["problem"]:
            return family_in_words(each["family"])
        cause = restated(each["problem"])
        return say(
            "{family}: no estimate, as {cause}", family=family_in_words(each["family"]), cause=cause
        )

    titles = {
        "log_likelihood": say("Log-likelihood"),
        "aicc": "AICc",
        "b10": with_unit(say("B10 life"), unit),
    }
    keys = [key for key in titles if any(each[key] is not None for each in candidates)]
    rows = [
        [name(each), *(number(each[key], 4 if key == "b10" else 6) for key in keys)]
        for each in candidates
    ]
    if rows:
        yield Paragraph(lead)
        yield figures_table(say("Family"), [titles[key] for key in keys], rows)


def _ratio(effect: Results) -> str:
    def shown(size: float | None) -> str:
        if size is None:
            return NONE
        return number(math.exp(size), 3) if abs(size) < 30 else f"e^{size:.0f}"

    return f"{shown(effect['coefficient'])} ({between(effect, shown)})"


def _effects(found: Results) -> Section:
    if not found["covariates"]:
        return
    yield Paragraph(
        say(
            "A hazard ratio is the factor on the hazard for one unit more of a covariate, or for a "
            "category against its reference. The Cox fit assumes no family of life. A small p for "
            "constancy means that the effect changes with age."
        )
    )
    rows, cox = [], found["cox"] or {}
    for name, test in found["covariates"].items():
        if test["removed"]:
            rows.append([say("{name}: removed", name=name), "", "", _p(test["p"]), "", ""])
        for term, effect in found["effects"].items():
            if term.partition("=")[0] == name:
                title = term.replace("=", ": ", 1)
                if test["reference"]:
                    title = say("{name} against {other}", name=title, other=test["reference"])
                checks = [_ratio(cox[term]), _p(cox[term]["proportional_p"])] if cox else [NONE] * 2
                rows.append(
                    [title, number(effect["coefficient"]), _ratio(effect), _p(test["p"]), *checks]
                )
    titles = [say("Effect"), say("Hazard ratio"), "p", say("Cox hazard ratio"), say("p, constancy")]
    yield figures_table(say("Covariate"), titles, rows)
    if problem := found["cox_problem"]:
        text = say("There is no Cox fit, because {cause}.", cause=restated(problem))
        yield Paragraph(text, "quiet")


def _repairs(name: str, found: Results, unit: str) -> Section:
    rows: list[list[str]] = []
    flagged: list[int] = []
    for key, (claim, above, below) in _TESTS.items():
        test = found["repairs"][key]
        verdict = say("not rejected") if test else say("too few failures to test")
        if test and test["p"] < 0.05:
            verdict = say(above if test["statistic"] > 0 else below)
            flagged.append(len(rows))
        figures = number(test and test["statistic"], 3), _p(test and test["p"])
        rows.append([say(claim), *figures, verdict])
    columns = [Column(say("Claim"), "prose"), *number_columns(say("Statistic"), "p")]
    yield Table([*columns, Column(say("At the 5% level"), "prose")], rows, flagged)
    units = units_counted(found["repairs"]["units"])
    caption = say("The mean count of failures of {name}, over {units}.", name=name, units=units)
    yield Figure(mean_count_plot(found, unit), caption)
