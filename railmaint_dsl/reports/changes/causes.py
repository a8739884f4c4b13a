"""Requirements, warnings and inputs."""

import re
from collections.abc import Iterator

from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.reports.changes import Change, relative
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import value_in_words
from railmaint_dsl.reports.phrases import operands
from railmaint_dsl.syntax.comments import gist

_HEAD = (
    *("format_version", "rms_version", "spec", "inputs", "overrides", "matrices", "project"),
    *("assumptions", "warnings", "silenced", "requirements", "values"),
)


_ASSUMED = re.compile(r'^assumed\( ?(.*), "(?:[^"\\]|\\.)*",? ?\)$')


def blocks_of(results: Results) -> dict[tuple[str, str], Results]:
    kinds = (kind for kind in results if kind not in _HEAD)
    return {(kind, name): block for kind in kinds for name, block in results[kind].items()}


def requirements(old: Results, new: Results) -> Iterator[Change]:
    before, after = (
        {
            gist(each["condition"]): (index, each)
            for index, each in enumerate(results["requirements"])
        }
        for results in (old, new)
    )
    for key in before | after:
        index, own = after.get(key) or before[key]
        held, holds = (side[key][1]["holds"] if key in side else None for side in (before, after))
        event, size = {
            (True, False): ("newly failing", 5),
            (None, False): ("newly failing", 5),
            (False, None): ("removed", 4),
            (True, None): ("removed", 3),
            (False, False): ("still failing", 2),
            (False, True): ("now holding", 1),
            (None, True): ("added", 0),
        }.get((held, holds), ("", 0))
        moved = []
        if key in before and key in after:
            moved = list(_moved_values(own, old["values"], new["values"]))
            if moved and size < 3:
                event, size = ", ".join(filter(None, [event, "changed"])), 3
            elif event == "still failing" and operands(before[key][1]) != operands(own):
                event, moved = "failing otherwise", [f"before, {operands(before[key][1])}"]
        if event:
            said = [
                own["message"],
                operands(own) if key in after else "it was failing" * (not held),
                *moved,
            ]
            text = "; ".join(filter(None, [event, *said]))
            path, subject = f"requirements.{index}", shortened(own["condition"], 120)
            yield Change("requirement", event, path, subject, text, held, holds, size, size >= 2)


def _moved_values(requirement: Results, old: Results, new: Results) -> Iterator[str]:
    """A rule can be weakened through a `let` that it names."""
    for name in (name for name in requirement["origins"] if name in old and name in new):
        was, now = (side[name]["value"] or gist(side[name]["written"]) for side in (old, new))
        if was != now:
            yield f"{name} was {value_in_words(was)}"


def warnings(old: Results, new: Results) -> Iterator[Change]:
    """A warning is the same one wherever its row has moved to."""

    def keyed(results: Results, group: str) -> dict[tuple[str, str], Results]:
        return {(w["code"], re.sub(r"\brows? \d+", "", w["message"])): w for w in results[group]}

    before, after = keyed(old, "warnings"), keyed(new, "warnings")
    silenced = {k: w for k, w in keyed(new, "silenced").items() if k not in keyed(old, "silenced")}
    for event, size, found in (
        ("new", 2, {key: w for key, w in after.items() if key not in before}),
        ("silenced", 1, silenced),
        ("gone", 0, {key: w for key, w in before.items() if key not in after | silenced}),
    ):
        for each in found.values():
            text, path = (
                f"{event}: {each['message']}",
                "silenced" if event == "silenced" else "warnings",
            )
            yield Change(
                "warning",
                event,
                path,
                f"{each['code']} at {each['source']}",
                text,
                size=size,
                is_adverse=size > 0,
            )


def _fields(results: Results) -> dict[tuple[str, str], str]:
    """What is written, by its path and its name."""
    found = {(f"values.{name}", name): let["written"] for name, let in results["values"].items()}
    found |= {
        (f"project.{n}", f"project.{n}"): str(v)
        for n, v in results["project"].items()
        if v is not None
    }
    pending = [
        (f"{kind}.{name}", name, block) for (kind, name), block in blocks_of(results).items()
    ]
    for path, name, block in pending:
        found |= {
            (f"{path}.fields.{n}", f"{name}.{n}"): f["written"] for n, f in block["fields"].items()
        }
        found |= {(f"{path}.{n}", f"{name}.{n}"): block[n] for n in ("label", "note") if block[n]}
        for group in ("levels", "strategies", "predictions"):
            nested = block[group] if isinstance(block.get(group), dict) else {}
            pending += [
                (f"{path}.{group}.{n}", f"{name}.{n}", b)
                for n, b in nested.items()
                if "fields" in b
            ]
    return found


def _share(before: str, after: str) -> float | None:
    """By how much a value changed, if nothing but its one number did."""
    first, second = (
        re.split(r"(?<![\w.])(\d[\d_]*\.?\d*)", gist(text).replace(" . ", "."))
        for text in (before, after)
    )
    changed = [at for at, pair in enumerate(zip(first, second, strict=False)) if pair[0] != pair[1]]
    if (
        len(first) != len(second)
        or len(changed) != 1
        or changed[0] % 2 == 0
        or re.search(r"\d{4}-\d", before)
    ):
        return None
    return relative(*(float(side[changed[0]].replace("_", "")) for side in (first, second)))


def inputs(old: Results, new: Results) -> Iterator[Change]:
    before, after = blocks_of(old), blocks_of(new)
    whole = {f"{kind}.{name}" for kind, name in before.keys() ^ after.keys()}
    for kind, name in (key for key in before | after if ".".join(key) in whole):
        event = "added" if (kind, name) in after else "removed"
        yield Change(
            "input",
            event,
            f"{kind}.{name}",
            name,
            f"{event}, in {kind}",
            size=1e6,
            is_adverse=event == "removed",
        )
    first, second = _fields(old), _fields(new)
    for key in (key for key in first | second if ".".join(key[0].split(".")[:2]) not in whole):
        was, now = first.get(key), second.get(key)
        if was is None or now is None:
            event = "added" if was is None else "removed"
            yield Change(
                "input", event, *key, f"{event}: {shortened(now or was or '', 100)}", was, now, 1.0
            )
        elif gist(was) != gist(now):
            bare = [_ASSUMED.sub(r"\1", " ".join(each.split())) for each in (was, now)]
            share, shown = _share(was, now), bare if bare[0] != bare[1] else [was, now]
            text = " → ".join(_around_difference(*shown)) + (f" ({share:+.1%})" if share else "")
            yield Change("input", "changed", *key, text, was, now, abs(share or 1.0))
    yield from _files(old, new)


def _around_difference(*texts: str) -> list[str]:
    first, second = (" ".join(text.split()) for text in texts)
    same = next(
        (at for at, pair in enumerate(zip(first, second, strict=False)) if pair[0] != pair[1]), 0
    )
    start = max(0, same - 30) if max(len(first), len(second)) > 100 else 0
    return ["…" * bool(start) + shortened(text[start:], 100) for text in (first, second)]


def _files(old: Results, new: Results) -> Iterator[Change]:
    before, after = (
        {
            "the spec" if each["path"] == r["spec"] else each["path"]: each["sha256"]
            for each in r["inputs"]
        }
        for r in (old, new)
    )
    for name in (name for name in before | after if before.get(name) != after.get(name)):
        event = (
            "changed"
            if name in before and name in after
            else "added"
            if name in after
            else "removed"
        )
        rows = [
            sum(t["rows"] for t in r["tables"].values() if t["file"] == name) for r in (old, new)
        ]
        text = f"file {event}" + f": {rows[0]:,} → {rows[1]:,} rows used" * (rows[0] != rows[1])
        subject = new["spec"] if name == "the spec" else name
        size = 0.0 if subject.endswith(".rms") else 1.0
        yield Change(
            "input",
            f"file {event}",
            "inputs",
            subject,
            text,
            before.get(name),
            after.get(name),
            size,
        )
    if old["rms_version"] != new["rms_version"]:
        versions = old["rms_version"], new["rms_version"]
        yield Change("input", "changed", "rms_version", "rms", " → ".join(versions), *versions)
