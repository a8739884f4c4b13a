"""The audit's opening: what was decided, what to be wary of, and what went in."""

from railmaint_dsl.reports.elements import Column, Facts, Paragraph, Results, Section, Table
from railmaint_dsl.reports.phrases import NONE, inputs_table, introduction
from railmaint_dsl.reports.summary import findings

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


def summary(results: Results) -> Section:
    if found := findings(results):
        yield Facts(found)
    yield Paragraph(
        "A cost optimum neither replaces a safety assessment nor extends a mandated limit.",
        "quiet",
    )


def requirements(results: Results) -> Section:
    if found := results["requirements"]:
        yield Table(
            [
                Column("Outcome"),
                Column("Requirement", "code"),
                Column("Values", "prose"),
                Column("Source"),
            ],
            [
                [
                    "holds" if each["holds"] else "FAILS",
                    each["condition"],
                    "; ".join(filter(None, [*each["operands"].values(), each["message"]])),
                    each["source"],
                ]
                for each in found
            ],
            flagged=[row for row, each in enumerate(found) if not each["holds"]],
        )


def warnings(results: Results) -> Section:
    if not results["warnings"]:
        yield Paragraph("There are none.")
        return
    yield Table(
        [Column("Code"), Column("Warning", "prose"), Column("Source")],
        [
            [each["code"], each["message"].replace("`", ""), each["source"]]
            for each in results["warnings"]
        ],
    )


def assumptions(results: Results) -> Section:
    if not results["assumptions"]:
        yield Paragraph("The spec marks no value as assumed. That does not show that none is.")
        return
    yield Paragraph("The spec's author marks these values as assumed, not measured or mandated.")
    yield Table(
        [Column("Input"), Column("Value", "code"), Column("Reason", "prose"), Column("Source")],
        [
            [each["name"], " ".join(each["value"].split()), each["reason"] or NONE, each["source"]]
            for each in results["assumptions"]
        ],
    )


def inputs(results: Results) -> Section:
    yield Paragraph("The same files give the same results. Paths are relative to the spec.")
    yield Table(
        [Column("File"), Column("SHA-256", "code")],
        [[each["path"], each["sha256"]] for each in results["inputs"]],
    )
    for name, table in results["tables"].items():
        yield from introduction(name, table)
        separator = _SEPARATORS.get(table["separator"], table["separator"])
        yield Paragraph(
            f"{table['file']} ({table['source']}): {table['rows']:,} rows below the header in row "
            f"{table['header_row']}, read as {table['encoding']} with {separator} between cells."
        )
        yield Table(
            [
                Column("Name"),
                Column("Header", "prose"),
                Column("Column", "number"),
                Column("Read as"),
                Column("Empty cells", "number"),
            ],
            [
                [
                    key,
                    column["header"],
                    str(column["position"]),
                    column["type"],
                    f"{column['empty']:,}",
                ]
                for key, column in table["columns"].items()
            ],
        )


def values(results: Results) -> Section:
    if results["values"]:
        yield inputs_table(results["values"], "Name")
