"""The methods behind an audit's figures, for those blocks that the spec has."""

from railmaint_dsl.reports.elements import Facts, Results, Section

_METHODS = {
    "components": (
        "Policies",
        "Renewing at failure or at age T costs (Cp·R(T) + Cf·F(T)) / ∫R for each unit of use, "
        "where Cp and Cf are the planned and failure costs, R is the chance of surviving, "
        "F = 1 − R, and the integral runs from 0 to T. Every renewal is taken to be as good as "
        "new, and the life and costs as exactly known. An interval that saves under 0.1% over "
        "running to failure is not reported.",
    ),
    "fleets": (
        "Due dates",
        "A level is due on the day when the first of its limits is reached, counted from the last "
        "day of the latest visit that reset it. Months and years follow the calendar. What is "
        "left of a meter limit is divided by the usage and rounded down to days, so such a date "
        "holds only while the usage does.",
    ),
    "schedules": (
        "Schedules",
        "The objective adds, for each visit, the depot's extra cost, the unused days of each "
        "level that it resets at that level's cost per day, and the cost of each late day. It "
        "leaves out the price of the visits themselves. The bound comes from a relaxation, "
        "and the gap is the share of the objective above it. A separate checker has verified "
        "each plan against every rule.",
    ),
    "simulations": (
        "Simulations",
        "Parts fail independently, age only in service, and are as new once renewed. A part "
        "starts at the age of its last planned renewal, or new if no level renews it. Bays "
        "serve first come, first served, and spares are always at hand. Limits on labour and "
        "money are not applied. Intervals show sampling error only, not doubt about the inputs.",
    ),
}


def methods(results: Results) -> Section:
    if used := [method for key, method in _METHODS.items() if results[key]]:
        yield Facts(used)
