"""Forecasts in the audit: each model's error on unseen rows, and the predictions."""

from railmaint_dsl.reports.charts.forecast import against_actual, roc
from railmaint_dsl.reports.elements import Column, Figure, Paragraph, Results, Section, Table
from railmaint_dsl.reports.numbers import NONE, number, share, span, whole, with_unit
from railmaint_dsl.reports.phrases import capitalised, introduction
from railmaint_dsl.reports.restatements import restated_value
from railmaint_dsl.reports.tables import opening, source_column
from railmaint_dsl.reports.translation import say
from railmaint_dsl.reports.verdicts import class_in_words, model_in_words


def forecasts(results: Results) -> Section:
    for name, block in results["forecasts"].items():
        yield from opening(name, block)
        counts = {"rows": whole(block["rows"]), "tested": whole(block["tested"])}
        yield Paragraph(
            say("Of {rows} rows, {tested} were each forecast from earlier rows alone:", **counts)
            if block["in_time_order"]
            else say(
                "Of {rows} rows, {tested} were each forecast from the other four of five random "
                "parts:",
                **counts,
            )
        )
        yield _scores(block)
        if not block["beats_baseline"]:
            yield Paragraph(say("No model is clearly better than the baseline."), "alert")
        if block["classes"]:
            caption = say("ROC curves: each class against the rest, with the area under its curve.")
            yield Figure(roc(block["classes"]), caption)
        else:
            yield Figure(
                against_actual(block), say("The model in use, on rows that it had not seen.")
            )
        for title, prediction in block["predictions"].items():
            yield from introduction(title, prediction, level=3)
            yield _cases(prediction["cases"], block)


def _scores(block: Results) -> Table:
    unit = block["unit"]
    titles = (
        [say("Accuracy"), say("Brier score")]
        if block["classes"]
        else [
            with_unit(say("Root mean square error"), unit),
            with_unit(say("Mean absolute error"), unit),
        ]
    )
    rows = []
    for name, score in block["models"].items():
        figures = [number(score["error"]), number(score["mean_absolute_error"])]
        if block["classes"]:
            figures = [share(score["accuracy"]), number(score["brier"], 3)]
        remark = (
            say("used")
            if name == block["best"]
            else ""
            if score["converged"]
            else say("did not settle")
        )
        rows.append([capitalised(model_in_words(name, block)), *figures, remark])
    return Table(
        [
            Column(say("Model"), "prose"),
            *(Column(t, "number") for t in titles),
            Column(say("Note")),
        ],
        rows,
    )


def _cases(cases: list[Results], block: Results) -> Table:
    unit, has_ids = block["unit"], any(case["id"] for case in cases)
    titles = (
        [say("Likeliest"), say("Its chance")]
        if block["classes"]
        else [with_unit(say("Mean"), unit), say("8 in 10 lie within")]
    )
    rows = []
    for case in cases:
        if block["classes"]:
            figures = [
                class_in_words(case["likeliest"], block["classes"]),
                share(case["chances"][case["likeliest"]], 0),
            ]
        else:
            figures = [
                number(case["mean"]),
                span(number(case["p10"], 3), number(case["p90"], 3)),
            ]
        inputs = "; ".join(
            f"{name} {restated_value(value or NONE)}" for name, value in case["inputs"].items()
        )
        rows.append([*[case["id"] or NONE] * has_ids, inputs, *figures, case["source"]])
    columns = [
        *[Column(say("Id"))] * has_ids,
        Column(say("For"), "prose"),
        *(Column(t, "number") for t in titles),
    ]
    return Table([*columns, source_column()], rows, may_abridge=True)
