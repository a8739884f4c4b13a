"""The methods behind an audit's figures, for those blocks that the spec has."""

from railmaint_dsl.reports.elements import Facts, Results, Section

_METHODS = {
    "components": (
        "Policies",
        "Renewing at failure or at age T costs (Cp·R(T) + Cf·F(T)) / ∫R for each unit of use, "
        "where Cp and Cf are the planned and failure costs, R is the chance of surviving, "
        "F = 1 − R, and the integral runs from 0 to T. Every renewal is taken to be as good as "
        "new, and the costs as exactly known. An interval that saves under 0.1% over "
        "running to failure is not reported.",
    ),
    "other policies": (
        "Periodic policies",
        "Renewing every T costs (Cp + Cf·N(T)) / T. N is the renewal function if failed parts are "
        "renewed, and the cumulative hazard if they are patched. Under inspection a failure stays "
        "until the next one finds it, and inspections miss nothing and take no time.",
    ),
    "fits": (
        "Fitted lives",
        "Each record adds the chance of what was seen, given survival to its start. Bounds hold "
        "all values that a likelihood-ratio test does not reject. They assume that the family is "
        "right, that the costs are exact, and that parts were not taken out because they were "
        "about to fail. Covariates multiply the hazard by exp(effect × value).",
    ),
    "dependencies": (
        "Dependent failures",
        "Each arrow fires once, independently, when its cause has failed, and a component is "
        "damaged at most once. Damage costs the component's planned renewal, with each operation "
        "paid once. The mean of that is added to the cost of failure everywhere. Small cascades "
        "and trees are exact; others are sampled from the project's seed.",
    ),
    "assessments": (
        "Assessments",
        "Each unit's hazard is integrated along its readings, and along their trend from the "
        "latest on. Its zone is the worst that reliability and the limits on readings give. The "
        "life and the readings are taken as exact. A reading can bring a visit forward, and "
        "never puts one off.",
    ),
    "cycles": (
        "Repair cycles",
        "All starts new, and the renewal at the end is not counted. A failure is patched, so "
        "between renewals a component fails as often as its cumulative hazard says. A visit pays "
        "each operation once. Labour and environment count planned work only. The bound comes "
        "from a relaxation, and the gap is the share of the cost above it.",
    ),
    "availabilities": (
        "Availability",
        "With an overhaul after every τ of use, availability is τ / (τ + T + Σ M(τ)·t), where T "
        "is the overhaul's time, M a component's renewal function and t its repair time. Use "
        "with a hidden failure is taken off the τ above the line. Nothing ages while it stands.",
    ),
    "systems": (
        "Block diagrams",
        "Units start new, fail independently and are not repaired. Birnbaum's importance is the "
        "gain in the system's reliability for a gain in one unit's, averaged over a component's "
        "units. Criticality is that, times the unit's chance of failing, over the system's.",
    ),
    "lifecycles": (
        "Life-cycle costs",
        "Components start new. Each year's expected failures and planned work are paid at its "
        "end, at today's prices, and discounted. A strategy has paid back from the year after "
        "which its discounted total is never above that of the first strategy.",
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
        "Parts age only in service, fail independently but for the arrows of dependent "
        "failures, and are as new once renewed. A part "
        "starts at the age of its last planned renewal, or new if no level renews it. Bays "
        "serve first come, first served, and spares are always at hand. Limits on labour and "
        "money are not applied. Intervals show sampling error only, not doubt about the inputs.",
    ),
    "states": (
        "States",
        "Vehicles move independently, at constant rates, whatever their past. Long-run shares "
        "hold for stays of any law; forecasts and rates from snapshots take stays to be "
        "exponential. Observed shares give the closest law, in weighted squares, that the arrows "
        "allow. Bounds from a log show sampling error only, and take all vehicles to be alike.",
    ),
    "indices": (
        "Indices",
        "Indicators are standardised and turned so that higher is worse. The first principal "
        "components are weighted by their variance, each with the sign that makes its loadings "
        "sum above 0. An index compares these periods with each other, and with nothing else.",
    ),
    "segments": (
        "Segments",
        "k-means on standardised columns, the best of 20 seeded starts, which is a search and not "
        "a proof. The silhouette compares each vehicle's distance from its own segment with that "
        "from the next nearest.",
    ),
    "forecasts": (
        "Forecasts",
        "A linear model, gradient boosting and a small neural network are each tested on rows that "
        "they were not trained on. The one with the least squared error is trained on all rows and "
        "used. A number's outcomes are its forecast with the errors of that test, and a class has "
        "the model's own chances. Both hold only while the future is like the past.",
    ),
    "transports": (
        "Transport",
        "A linear program, in which the smaller of supply and demand is met in full unless a "
        "shortage has a cost. Random tariffs and times enter by their means. A shadow price is "
        "found by solving again with one more unit. Other plans may be just as good.",
    ),
    "programs": (
        "Programs",
        "Solved by the simplex method, and by branch and bound for whole numbers. A random "
        "objective enters by its mean. Other solutions may be just as good.",
    ),
    "parameters": (
        "Ranges",
        "Breakpoints come from the optimal bases and from where plans' costs cross, not from a "
        "grid. Neighbouring ranges are joined wherever one plan is best over both.",
    ),
}


def methods(results: Results) -> Section:
    components = results["components"].values()
    prices = [each[key] for each in components for key in ("policy", "today") if each[key]]
    present = results | {
        "components": prices,
        "other policies": any(p["failures"] is not None or p["down"] for p in prices),
        "fits": any(each["fit"] for each in components),
    }
    if used := [method for key, method in _METHODS.items() if present[key]]:
        yield Facts(used)
