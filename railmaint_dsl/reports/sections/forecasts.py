"""Forecasts in the audit: each model's error on unseen rows, and the predictions."""

from railmaint_dsl.reports.charts.forecast import against_actual, roc
from railmaint_dsl.reports.elements import Column, Figure, Paragraph, Results, Section, Table
from railmaint_dsl.reports.phrases import NONE, inputs_table, introduction, number, share
from railmaint_dsl.reports.summary import model_in_words


def forecasts(results: Results) -> Section:
    for name, block in results["forecasts"].items():
        yield from introduction(name, block)
        yield inputs_table(block["fields"])
        how = (
            "earlier rows alone"
            if block["in_time_order"]
            else "the other four of five random parts"
        )
        yield Paragraph(
            f"Of {block['rows']:,} rows, {block['tested']:,} were each forecast from {how}:"
        )
        yield _scores(block)
        if not block["beats_baseline"]:
            yield Paragraph("No model is clearly better than the baseline.", "alert")
        if block["classes"]:
            caption = "ROC curves: each class against the rest, with the area under its curve."
            yield Figure(roc(block["classes"]), caption)
        else:
            yield Figure(against_actual(block), "The model in use, on rows that it had not seen.")
        for title, prediction in block["predictions"].items():
            yield from introduction(title, prediction, level=3)
            yield _cases(prediction["cases"], block)


def _scores(block: Results) -> Table:
    unit = f", {block['unit']}" * bool(block["unit"])
    titles = (
        ["Accuracy", "Brier score"]
        if block["classes"]
        else [f"Root mean square error{unit}", f"Mean error{unit}"]
    )
    rows = []
    for name, score in block["models"].items():
        figures = [number(score["error"]), number(score["mean_error"])]
        if block["classes"]:
            figures = [share(score["accuracy"]), number(score["brier"], 3)]
        remark = "used" if name == block["best"] else "" if score["converged"] else "did not settle"
        rows.append([model_in_words(name, block).capitalize(), *figures, remark])
    return Table(
        [Column("Model", "prose"), *(Column(t, "number") for t in titles), Column("")], rows
    )


def _cases(cases: list[Results], block: Results) -> Table:
    unit, has_ids = f", {block['unit']}" * bool(block["unit"]), any(case["id"] for case in cases)
    titles = (
        ["Likeliest", "Its chance"] if block["classes"] else [f"Mean{unit}", "8 in 10 lie within"]
    )
    rows = []
    for case in cases:
        if block["classes"]:
            figures = [case["likeliest"], share(case["chances"][case["likeliest"]], 0)]
        else:
            figures = [
                number(case["mean"]),
                f"{number(case['low'], 3)} to {number(case['high'], 3)}",
            ]
        inputs = "; ".join(f"{name} {value or NONE}" for name, value in case["inputs"].items())
        rows.append([*[case["id"] or NONE] * has_ids, inputs, *figures, case["source"]])
    columns = [
        *[Column("Id")] * has_ids,
        Column("For", "prose"),
        *(Column(t, "number") for t in titles),
    ]
    return Table([*columns, Column("Source")], rows, may_abridge=True)
