"""The results in a few lines, for the terminal and for the head of the audit."""

from collections.abc import Iterator

from railmaint_dsl.diagnostics.wording import counted
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.phrases import amount, money, share, status

_MOST_LINES = 15


def policy_in_words(price: Results, unit: str) -> str:
    return f"renew at {amount(price['interval'], unit)}" if price["interval"] else "run to failure"


def findings(results: Results) -> list[tuple[str, str]]:
    """What each block came to, under its name."""
    return [*_components(results), *_fleets(results), *_schedules(results), *_simulations(results)]


def summary_lines(results: Results) -> list[str]:
    found = findings(results)
    skipped, found = found[:-_MOST_LINES], found[-_MOST_LINES:]
    width = max((len(name) for name, _ in found), default=0)
    lines = [f"{name:<{width}}  {text}" for name, text in found]
    return [f"({len(skipped)} more in the results)"] * bool(skipped) + lines


def _components(results: Results) -> Iterator[tuple[str, str]]:
    for name, component in results["components"].items():
        if not (policy := component["policy"]):
            continue
        text = policy_in_words(policy, component["unit"])
        saving, other = policy["saving_over_today"], "today's rule"
        if saving is None and policy["interval"]:
            saving, other = policy["saving"], "running to failure"
        if saving is not None:
            text += f", {share(abs(saving))} {'cheaper' if saving >= 0 else 'dearer'} than {other}"
        yield f"component {name}", text


def _fleets(results: Results) -> Iterator[tuple[str, str]]:
    for name, fleet in results["fleets"].items():
        yield (
            f"fleet {name}",
            f"{counted(fleet['count'], 'vehicle')}, {len(fleet['overdue']):,} overdue",
        )


def _schedules(results: Results) -> Iterator[tuple[str, str]]:
    for name, schedule in results["schedules"].items():
        text = f"{counted(len(schedule['visits']), 'visit')}, {schedule['late_visits']:,} late"
        if schedule["changes"] is not None:
            text += f", {sum(c['change'] == 'moved' for c in schedule['changes']):,} moved"
        yield f"schedule {name}", f"{text}; {status(schedule)}"


def _simulations(results: Results) -> Iterator[tuple[str, str]]:
    for name, simulation in results["simulations"].items():
        mean, low, high = (share(simulation["availability"][k], 2) for k in ("mean", "low", "high"))
        cost = money(simulation["cost"]["mean"], results)
        yield f"simulation {name}", f"availability {mean} ({low} to {high}), mean cost {cost}"
