"""The audit's data and its origin: the files, how each was read, and what was assumed."""

from railmaint_dsl.reports.elements import (
    Column,
    Heading,
    Listing,
    Paragraph,
    Results,
    Section,
    Table,
)
from railmaint_dsl.reports.findings import LEFT_OUT
from railmaint_dsl.reports.numbers import NONE, whole
from railmaint_dsl.reports.phrases import anchor_of, in_a_list, introduction, sentences
from railmaint_dsl.reports.restatements import restated
from railmaint_dsl.reports.tables import inputs_table, on_one_line, source_column
from railmaint_dsl.reports.translation import say, to_say

_SEPARATORS = {",": to_say("commas"), ";": to_say("semicolons"), "\t": to_say("tabs")}
_TYPES = {
    "text": to_say("text"),
    "number": to_say("number"),
    "date": to_say("date"),
    "flag": to_say("flag"),
    "wagon_number": to_say("wagon number"),
}


def files(results: Results) -> Section:
    yield Paragraph(say("The same files give the same results. Paths are relative to the spec."))
    yield Table(
        [Column(say("File"), "source"), Column("SHA-256", "code")],
        [[each["path"], each["sha256"]] for each in results["inputs"]],
    )


def assumptions(results: Results) -> Section:
    if not (found := results["assumptions"]):
        yield Paragraph(say("The spec marks no value as assumed. That does not show that none is."))
        return
    yield Paragraph(
        say("The spec's author marks these values as assumed, not measured or mandated.")
    )
    columns = [Column(say("Input")), Column(say("Value"), "code"), Column(say("Reason"), "prose")]
    yield Table(
        [*columns, source_column()],
        [[e["name"], on_one_line(e["value"]), e["reason"] or NONE, e["source"]] for e in found],
    )


def tables(results: Results) -> Section:
    for name, table in results["tables"].items():
        yield from introduction(name, table)
        yield Paragraph(_how_read(table))
        yield _columns(table["columns"])
        for key, column in table["columns"].items():
            pairs = [say('"{old}" as "{new}"', old=a, new=b) for a, b in column["respelt"].items()]
            if pairs:
                text = say("In {name}, rms read {pairs}.", name=key, pairs=in_a_list(pairs, 20))
                yield Paragraph(text, "quiet")
    for matrix in results["matrices"]:
        yield Heading(
            2, matrix["file"], anchor_of(matrix["file"], matrix["source"]), matrix["source"]
        )
        unread = in_a_list(f'"{name}"' for name in matrix["unread_columns"])
        remark = unread and say("Columns not read: {names}.", names=unread)
        yield Paragraph(sentences(_how_read(matrix), remark))


def _columns(columns: Results) -> Table:
    def read_as(column: Results) -> str:
        kind = say(_TYPES[column["type"]])
        if not column["form"]:
            return kind
        return say("{kind}, with {form}", kind=kind, form=restated(column["form"]))

    return Table(
        [
            Column(say("Name")),
            Column(say("Header"), "prose"),
            Column(say("Column"), "number"),
            Column(say("Read as"), "prose"),
            Column(say("Empty cells"), "number"),
        ],
        [
            [key, each["header"], str(each["position"]), read_as(each), whole(each["empty"])]
            for key, each in columns.items()
        ],
    )


def _how_read(file: Results) -> str:
    if file["sheet"] is not None:
        how = say('{format}, from the sheet "{sheet}"', format=file["format"], sheet=file["sheet"])
    else:
        mark = file["separator"]
        mark = say(_SEPARATORS[mark]) if mark in _SEPARATORS else f'"{mark}"'
        how = say(
            "{encoding} text with {marks} between cells", encoding=file["encoding"], marks=mark
        )
    first, last = file["header_row"], file["last_header_row"]
    header = say("Its header is in row {row}.", row=first) if first else say("It has no header.")
    if first != last:
        header = say("Its header is in rows {first} to {last}.", first=first, last=last)
    said = [
        say("{file} was read as {how}.", file=file["file"], how=how),
        header,
        say("Rows used: {count}.", count=whole(file["rows"])),
    ]
    if count := file.get("filtered_out"):
        where = on_one_line(file["fields"]["where"]["written"])
        said.append(
            say("Left out by the condition {where}: {count}.", where=where, count=whole(count))
        )
    for kind, lines in file["left_out"].items():
        rows = in_a_list(map(str, lines), most=30)
        rows = say("rows {rows}", rows=rows) if lines[1:] else say("row {row}", row=rows)
        said.append(say("Left out as {kind}: {rows}.", kind=say(LEFT_OUT[kind]), rows=rows))
    return sentences(*said)


def values(results: Results) -> Section:
    yield from inputs_table(results["values"], say("Name"))


def spec_text(results: Results) -> Section:
    specs = [each for each in results["inputs"] if each["text"] is not None]
    for each in sorted(specs, key=lambda each: each["path"] != results["spec"]):
        yield Heading(2, each["path"], anchor_of(each["path"]))
        yield Listing(each["path"], each["text"])
