"""Builds small fleets for the tests. `as_of` is Saturday 2025-03-01."""


def block(head, **fields):
    lines = [f"{name} = {value}" for name, value in fields.items()]
    return "\n".join([f"{head} {{", *lines, "}\n"])


def vehicle(**levels):
    return "vehicle v {\n" + "".join(block(f"level {n}", **f) for n, f in levels.items()) + "}\n"


def table(folder, name, content, **columns):
    """Each column's header is its name; a kind is `date`, `text`, `flag`, `number` or a unit."""
    folder.write(f"{name}.csv", ",".join(["id", *columns]) + "\n" + content.replace(" ", "\n"))
    readers = [
        f'{column}: {kind}("{column}")'
        if kind in ("date", "text", "flag", "number")
        else f'{column}: number("{column}", unit = {kind})'
        for column, kind in {"id": "text", **columns}.items()
    ]
    return block(f"table {name}", file=f'"{name}.csv"', columns="{ " + ", ".join(readers) + " }")


def fleet(**fields):
    return block(
        "fleet f", vehicle="v", **({"id": "t.id"} if "count" not in fields else {}), **fields
    )


def schedule(**fields):
    usual = {"fleets": "[f]", "depots": "[shed]", "horizon": "6 month", "late_cost": "5000 UAH/day"}
    return block("schedule plan", **usual | fields)
