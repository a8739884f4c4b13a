"""The audit's opening: what was decided, what to be wary of, and what went in."""

from railmaint_dsl.diagnostics.wording import listed
from railmaint_dsl.reports.elements import Column, Facts, Paragraph, Results, Section, Table
from railmaint_dsl.reports.phrases import NONE, inputs_table, introduction, operands
from railmaint_dsl.reports.summary import LEFT_OUT, findings

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


def summary(results: Results) -> Section:
    if found := findings(results):
        yield Facts(found)
    yield Paragraph(
        "A cost optimum neither replaces a safety assessment nor extends a mandated limit.",
        "quiet",
    )


def overrides(results: Results) -> Section:
    if found := results["overrides"]:
        yield Paragraph("These values were set on the command line, in place of the spec's own.")
        yield Table(
            [
                Column("Name"),
                Column("Set to", "code"),
                Column("In the spec", "code"),
                Column("Source"),
            ],
            [[e["name"], e["written"], " ".join(e["was"].split()), e["source"]] for e in found],
        )


def requirements(results: Results) -> Section:
    if not (found := results["requirements"]):
        return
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
                "; ".join(filter(None, [operands(each), each["message"]])),
                each["source"],
            ]
            for each in found
        ],
        flagged=[row for row, each in enumerate(found) if not each["holds"]],
    )
    for each in (each for each in found if each["cases"]):
        yield Paragraph(f"The first items behind the failure at {each['source']}:")
        yield Table(
            [Column("Item", "prose"), Column("Values", "prose"), Column("Source")],
            [
                [
                    case["item"],
                    "; ".join(f"{n} is {v}" for n, v in case["values"].items()),
                    case["source"],
                ]
                for case in each["cases"]
            ],
        )


def warnings(results: Results) -> Section:
    def said(warning: Results) -> list[str]:
        return [warning["code"], warning["message"].replace("`", ""), warning["source"]]

    columns = [Column("Code"), Column("Warning", "prose"), Column("Source")]
    if results["warnings"]:
        yield Table(columns, list(map(said, results["warnings"])))
    elif not results["silenced"]:
        yield Paragraph("There are none.")
    if results["silenced"]:
        yield Paragraph("The spec's author has silenced these:")
        yield Table(
            [*columns, Column("Reason", "prose")],
            [
                [*said(each), f"{each['reason'] or 'None is given'} ({each['allowed_at']})"]
                for each in results["silenced"]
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
        yield Paragraph(_how_read(table))
        yield Table(
            [
                Column("Name"),
                Column("Header", "prose"),
                Column("Column", "number"),
                Column("Read as", "prose"),
                Column("Empty cells", "number"),
            ],
            [
                [
                    key,
                    column["header"],
                    str(column["position"]),
                    ", with ".join(filter(None, [column["type"], column["form"]])),
                    f"{column['empty']:,}",
                ]
                for key, column in table["columns"].items()
            ],
        )
        for key, column in table["columns"].items():
            if pairs := [f'"{old}" as "{new}"' for old, new in column["respelt"].items()]:
                yield Paragraph(f"In {key}, rms read {listed(pairs, most=20)}.", "quiet")
    for matrix in results["matrices"]:
        unread = listed([f'"{name}"' for name in matrix["unread_columns"]])
        yield Paragraph(_how_read(matrix) + f" Columns not read: {unread}." * bool(unread))


def _how_read(file: Results) -> str:
    separator = _SEPARATORS.get(file["separator"], f'"{file["separator"]}"')
    how = f"{file['encoding']} text with {separator} between cells"
    if file["sheet"] is not None:
        how = f'{file["format"]}, from the sheet "{file["sheet"]}"'
    first, last = file["header_row"], file["last_header_row"]
    header = f"Its header is in {f'row {first}' if first == last else f'rows {first} to {last}'}."
    sentences = [
        f"{file['file']} ({file['source']}) was read as {how}.",
        header if first else "It has no header.",
        f"Rows used: {file['rows']:,}.",
    ]
    if file.get("filtered_out"):
        condition = " ".join(file["fields"]["where"]["written"].split())
        sentences.append(f"Left out by the condition {condition}: {file['filtered_out']:,}.")
    for kind, lines in file["left_out"].items():
        rows = listed([str(line) for line in lines], most=30)
        sentences.append(f"Left out as {LEFT_OUT[kind]}: row{'s' * (len(lines) > 1)} {rows}.")
    return " ".join(sentences)


def values(results: Results) -> Section:
    if results["values"]:
        yield inputs_table(results["values"], "Name")
