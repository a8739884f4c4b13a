"""The methods behind an audit's figures. It lists those that its figures link to."""

from typing import NamedTuple

from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.translation import to_say


class Method(NamedTuple):
    title: str
    text: str


METHODS = {
    "lives": Method(
        to_say("Lives"),
        to_say(
            "A life gives the chance R of surviving to each age. In a mixture each unit follows "
            "one part, and under competing causes every unit faces them all. A life that is not "
            "fitted is taken as the spec states it. Covariates multiply the hazard by exp(effect "
            "× value)."
        ),
    ),
    "policies": Method(
        to_say("Policies"),
        to_say(
            "Renewing at failure or at age T costs (Cp·R(T) + Cf·F(T)) / ∫R for each unit of use, "
            "where Cp and Cf are the planned and failure costs, R is the chance of surviving, "
            "F = 1 − R, and the integral runs from 0 to T. Every renewal is taken to be as good as "
            "new, and the costs as exactly known. An interval that saves under 0.1% over "
            "running to failure is not reported."
        ),
    ),
    "periodic": Method(
        to_say("Periodic policies"),
        to_say(
            "Renewing every T costs (Cp + Cf·N(T)) / T. N is the renewal function if failed "
            "parts are renewed, and the cumulative hazard if they are patched. Under inspection "
            "a failure stays until the next one finds it, and inspections miss nothing and take "
            "no time."
        ),
    ),
    "fits": Method(
        to_say("Fitted lives"),
        to_say(
            "Each record adds the chance of what was seen, given survival to its start. Bounds "
            "hold all values that a likelihood-ratio test does not reject. They assume that the "
            "family is right, that the costs are exact, and that parts were not taken out "
            "because they were about to fail."
        ),
    ),
    "dependencies": Method(
        to_say("Dependent failures"),
        to_say(
            "Each arrow fires once, independently, when its cause has failed, and a component is "
            "damaged at most once. Damage costs the component's planned renewal, with each "
            "operation paid once. The mean of that is added to the cost of failure everywhere. "
            "Small cascades and trees are exact; others are sampled from the project's seed."
        ),
    ),
    "assessments": Method(
        to_say("Assessments"),
        to_say(
            "Each unit's hazard is integrated along its readings, and along their trend from the "
            "latest on. Its zone is the worst that reliability and the limits on readings give. "
            "The life and the readings are taken as exact. A reading can bring a visit forward, "
            "and never puts one off."
        ),
    ),
    "cycles": Method(
        to_say("Repair cycles"),
        to_say(
            "All starts new, and the renewal at the end is not counted. A failure is patched, so "
            "between renewals a component fails as often as its cumulative hazard says. A visit "
            "pays each operation once. Labour and environment count planned work only. The bound "
            "comes from a relaxation, and the gap is the share of the cost above it."
        ),
    ),
    "availabilities": Method(
        to_say("Availability"),
        to_say(
            "With an overhaul after every τ of use, availability is τ / (τ + T + Σ M(τ)·t), "
            "where T is the overhaul's time, M a component's renewal function and t its repair "
            "time. Use with a hidden failure is taken off the τ above the line. Nothing ages "
            "while it stands."
        ),
    ),
    "systems": Method(
        to_say("Block diagrams"),
        to_say(
            "Units start new, fail independently and are not repaired. Birnbaum's importance is "
            "the gain in the system's reliability for a gain in one unit's, averaged over a "
            "component's units. Criticality is that, times the unit's chance of failing, over "
            "the system's."
        ),
    ),
    "lifecycles": Method(
        to_say("Life-cycle costs"),
        to_say(
            "Components start new. Each year's expected failures and planned work are paid at its "
            "end, at today's prices, and discounted. A strategy has paid back from the year after "
            "which its discounted total is never above that of the first strategy."
        ),
    ),
    "fleets": Method(
        to_say("Due dates"),
        to_say(
            "A level is due on the day when the first of its limits is reached, counted from the "
            "last day of the latest visit that reset it. Months and years follow the calendar. "
            "What is left of a meter limit is divided by the usage and rounded down to days, so "
            "such a date holds only while the usage does."
        ),
    ),
    "schedules": Method(
        to_say("Schedules"),
        to_say(
            "The objective adds, for each visit, the depot's extra cost, the unused days of each "
            "level that it resets at that level's cost per day, and the cost of each late day. It "
            "leaves out the price of the visits themselves. The bound comes from a relaxation, "
            "and the gap is the share of the objective above it. A separate checker has verified "
            "each plan against every rule."
        ),
    ),
    "simulations": Method(
        to_say("Simulations"),
        to_say(
            "Parts age only in service, fail independently but for the arrows of dependent "
            "failures, and are as new once renewed. A part "
            "starts at the age of its last planned renewal, or new if no level renews it. Bays "
            "serve first come, first served, and spares are always at hand. Limits on labour and "
            "money are not applied. Intervals show sampling error only, not doubt about the inputs."
        ),
    ),
    "profiles": Method(
        to_say("Fleet profiles"),
        to_say(
            "Ages and past repairs are counted from the register and the log. Work to come is "
            "counted as if every visit were made on its due day, with no limit on bays, so it is "
            "not a plan."
        ),
    ),
    "states": Method(
        to_say("States"),
        to_say(
            "Vehicles move independently, at constant rates, whatever their past. Long-run "
            "shares hold for stays of any law; forecasts and rates from snapshots take stays to "
            "be exponential. Observed shares give the closest law, in weighted squares, that the "
            "arrows allow. Bounds from a log show sampling error only, and take all vehicles to "
            "be alike."
        ),
    ),
    "indices": Method(
        to_say("Indices"),
        to_say(
            "Indicators are standardised and turned so that higher is worse. The first principal "
            "components are weighted by their variance, each with the sign that makes its loadings "
            "sum above 0. An index compares these periods with each other, and with nothing else."
        ),
    ),
    "segments": Method(
        to_say("Segments"),
        to_say(
            "k-means on standardised columns, the best of 20 seeded starts, which is a search "
            "and not a proof. The silhouette compares each vehicle's distance from its own "
            "segment with that from the next nearest."
        ),
    ),
    "forecasts": Method(
        to_say("Forecasts"),
        to_say(
            "A linear model, gradient boosting and a small neural network are each tested on "
            "rows that they were not trained on. The one with the least squared error is trained "
            "on all rows and used. A number's outcomes are its forecast with the errors of that "
            "test, and a class has the model's own chances. Both hold only while the future is "
            "like the past."
        ),
    ),
    "transports": Method(
        to_say("Transport"),
        to_say(
            "A linear program, in which the smaller of supply and demand is met in full unless a "
            "shortage has a cost. Random tariffs and times enter by their means. A shadow price is "
            "found by solving again with one more unit. Other plans may be just as good."
        ),
    ),
    "programs": Method(
        to_say("Programs"),
        to_say(
            "Solved by the simplex method, and by branch and bound for whole numbers. A random "
            "objective enters by its mean. Other solutions may be just as good."
        ),
    ),
    "parameters": Method(
        to_say("Ranges"),
        to_say(
            "Breakpoints come from the optimal bases and from where plans' costs cross, not from a "
            "grid. Neighbouring ranges are joined wherever one plan is best over both."
        ),
    ),
}


def policy_method(price: Results) -> str:
    return "periodic" if price["failures"] is not None or price["down"] else "policies"
