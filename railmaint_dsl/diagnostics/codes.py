"""The catalogue of diagnostics. A code keeps its meaning for good and is never reused."""

from enum import Enum
from typing import Self


class Code(Enum):
    explanation: str

    def __new__(cls, code: str, explanation: str = "") -> Self:
        member = object.__new__(cls)
        member._value_ = code
        member.explanation = explanation
        return member

    @property
    def word(self) -> str:
        """What an `rms: allow` comment calls it. Like the code, it never changes."""
        return self.name.lower()

    UNEXPECTED_TEXT = "E101", "The line does not follow the syntax of the language."
    UNMATCHED_BRACKET = "E102", "A bracket or a quotation mark has no partner."
    DECIMAL_COMMA = (
        "E103",
        "A comma or a space stands between digits. It could be a decimal mark, a thousands "
        "mark or a separator, so rms does not guess.",
    )
    CURLY_QUOTES = "E104", "Text is in quotes other than straight double ones."
    STRAY_CHARACTER = "E105", "The character has no meaning in a spec outside text and comments."
    BAD_LITERAL = "E106", "A number, a date or a text is written in a form that rms does not read."
    TOO_DEEP = "E107", "Brackets or operators are nested far deeper than a spec needs."

    NOT_FORMATTED = "E108", "`rms fmt` cannot lay the file out without changing what it says."

    UNKNOWN_NAME = "E201", "Nothing of this name is declared, or the thing has no such member."
    LOOK_ALIKE_LETTER = (
        "E202",
        "The name looks right, but one of its letters is Cyrillic instead of Latin, or the "
        "other way round.",
    )
    DUPLICATE = "E203", "A name, a field, a key or a list item is given twice."
    CYCLE = "E204", "Values depend on each other in a circle, so none can be worked out first."
    UNKNOWN_BLOCK = "E205", "There is no such kind of block, or it cannot stand here."
    UNKNOWN_FIELD = "E206", "The block or function has no field of this name."
    MISSING_FIELD = "E207", "A field is left out although something needs it."

    WRONG_TYPE = "E301", "The value is of another kind than this place takes."
    WRONG_UNIT = "E302", "A unit is missing, or it measures something else than this place takes."
    UNKNOWN_UNIT = "E303", "The word after a number is not a unit."
    OTHER_CURRENCY = "E304", "All money is in the project's currency. rms converts none."
    OUT_OF_RANGE = "E305", "The value is of the right kind, but is too small or too large."
    NO_RESULT = (
        "E306",
        "The expression has no value: it divides by zero, overflows, or uses a result that "
        "does not exist.",
    )
    CONFLICT = "E307", "Each of these values is fine alone, but they cannot hold together."
    NOT_LINEAR = (
        "E308",
        "A term is not linear in the parameter or in a program's variables, so it has no exact "
        "ranges or no linear program.",
    )
    PROBABILITIES = "E309", "The probabilities of a random value do not sum to 1."
    NO_ROUTE = "E310", "A place has a demand, but no route reaches it."

    UNREADABLE_FILE = "E401", "The file does not exist or cannot be opened."
    OUTSIDE_ROOT = (
        "E402",
        "A spec reads files only under its root: its git work tree, or else its own folder, "
        "unless `--root` names another. It never reads git's own folder or a network.",
    )
    WRONG_ENCODING = "E403", "The file is not text in the encoding that was assumed or stated."
    UNKNOWN_COLUMN = "E404", "The table has no column with this header, or more than one."
    BAD_ROW = "E405", "A row does not fit the header, or the table has no header or no rows."
    BAD_CELL = "E406", "A cell does not hold what its column, or the field that uses it, needs."
    AMBIGUOUS_CELLS = "E407", "A column's dates, numbers or letters can be read in two ways."
    TOO_LARGE = "E408", "A file or a spec is past one of the [limits](safety.md#limits)."

    NOT_SOLVED = "E501", "A solver could not reach an answer that it can vouch for."
    REQUIREMENT_FAILS = (
        "E502",
        "A `require` does not hold. The outputs are still written, marked as failing.",
    )
    NO_ESTIMATE = (
        "E503",
        "The records do not determine the life that was asked for. The message says why.",
    )
    NO_PLAN = (
        "E504",
        "A transport or a program is infeasible or unbounded. The message names the places, "
        "constraints or variables that make it so.",
    )

    STRICT = "E505", "There are warnings, and `--strict` allows none that no comment has silenced."

    CANNOT_TYPESET = (
        "E601",
        "A template or the logo cannot be used, or a report cannot be PDF/A.",
    )

    MIXED_ALPHABETS = "W201", "One word of a name has both Latin and Cyrillic letters."
    UNUSED_NAME = (
        "W202",
        "Nothing uses a table, a covariate, a depot, a vehicle type, a parameter or a plain value, "
        "so a change to it changes no plan.",
    )
    IDLE_ALLOW = "W203", "An `rms: allow` comment is misspelt, or silences nothing."
    DOUBTFUL_ROUTE = (
        "W302",
        "A tariff is negative or a matrix has a 0, or no route leaves a supply.",
    )
    IMPLAUSIBLE = (
        "W303",
        "A value can be used, but is more likely a slip of its unit or its digits.",
    )
    WAGON_NUMBER = (
        "W401",
        "A wagon number is not 8 or 12 digits ending in the right check digit (Luhn). The "
        "wagon stays in the plan under the number as written.",
    )
    SHORT_ROW = "W402", "A row has fewer cells than the header. The missing ones count as empty."
    FUTURE_DATE = "W403", "A past event is dated after `as_of`. The date is used as it stands."
    DEFAULT_USAGE = "W404", "A vehicle's own usage is not known, so its type's `usage` stands in."
    SHARED_VEHICLE = (
        "W405",
        "Two fleets in one schedule have the same id. They are planned as two vehicles.",
    )
    METER_GLITCH = (
        "W406",
        "A meter reading runs backwards or impossibly fast beside its neighbours. It is left out.",
    )
    UNUSED_ROWS = (
        "W407",
        "Rows of a log are about vehicles that the fleet does not have, or are dated after "
        "`as_of`, or are repeats; or routes in a table join places that the transport does not "
        "have. They are left out.",
    )
    DOUBTFUL_RUN = (
        "W408",
        "A `run` is empty, is older than the visit that last reset its level, or is over 20 "
        "times more or less than the usage gives. The message says which figure is used.",
    )
    OLD_READINGS = (
        "W409",
        "A vehicle's last meter reading is over 90 days old, so its run since then is an estimate.",
    )
    DOUBTFUL_READING = (
        "W410",
        "A reading is outside its covariate's `plausible` range, and is left out; a unit's age "
        "has fallen or leapt since its reading before; or a trend rests on one very early reading.",
    )
    NOT_ASSESSED = (
        "W411",
        "Units or vehicles lack a reading, or a reading plays no part.",
    )
    DOUBTFUL_HISTORY = "W412", "A unit's total ages are out of order, or it fails twice at one age."
    DOUBTFUL_CELLS = (
        "W413",
        "Cells are empty, never vary or lie far from the rest. The message says what is done.",
    )
    STRAY_ROW = (
        "W414",
        "A row is left out as a note or as totals, or is kept though it looks like one of them, "
        "and rms is not sure of it. Or `where` cannot judge a row, and leaves it out.",
    )
    DOUBTFUL_MEANING = (
        "W415",
        "A cell is read, but may not mean what it says: a near miss of a code, a number merged "
        "over several rows, or a date that a spreadsheet may have turned round.",
    )
    NOT_JOINED = "W416", "`lookup` finds no row for a key, or no key for a row."
    OVERDUE = "W501", "Vehicles are past a limit on the `as_of` date."
    LATE_VISITS = "W502", "The plan has visits that start after they are due."
    NOT_PROVEN = (
        "W503",
        "A plan or a cycle keeps every rule, but is more than 1% above the proven bound; or a "
        "program's solution is not proven best.",
    )
    NO_INTERVAL = (
        "W504",
        "A limit is the interval of a component that is best run to failure, so that limit "
        "never falls due.",
    )
    COSTLY_CAP = "W505", "A cap on risk makes the policy cost more than running to failure."
    NEVER_DUE = "W506", "A level has only meter limits, and these vehicles do not run."
    WITHDRAWALS = (
        "W507",
        "A level falls due shortly before a vehicle retires, and no visit fits or pays. The "
        "vehicle must stop on its due day.",
    )
    FROZEN_VISITS = "W508", "Visits in the frozen period of the previous plan could not be kept."
    TIMED_OUT = "W509", "The clock stopped the search, so the plan depends on the machine's speed."
    FEW_FAILURES = "W510", "A life rests on under ten failures, or under five for each parameter."
    TRACKS_AGE = (
        "W511",
        "A covariate was probably read at the end of each record, so its fitted effect shows how "
        "long the unit lasted, not why.",
    )
    DEPENDENT_GAPS = (
        "W512",
        "Gaps between a unit's failures are fitted as independent lives, but a test finds a trend "
        "or a correlation in them at the 5% level.",
    )
    UNCLEAR_PARTS = (
        "W513",
        "A fit of several parts is no better than one of a single life, or other parts fit about "
        "as well.",
    )
    CHANGING_EFFECT = (
        "W514",
        "A covariate's effect changes with age at the 5% level, though the fit holds it constant; "
        "or there is no Cox fit to test that with.",
    )
    STOP_ZONE = "W515", "Units have reached a limit at which they must stop."
    NO_LONG_RUN = (
        "W516",
        "Under minimal repair the hazard dies away with age, so the long-run cost is 0 and says "
        "nothing about a real unit's years of service.",
    )
    BEYOND_RECORDS = (
        "W517",
        "An interval, or a covariate's or an input's value, lies beyond all the records.",
    )
    ROUGH_CASCADE = "W518", "A cascade's cost is estimated, with a standard error of over 1%."
    NOT_INDEPENDENT = (
        "W519",
        "A block diagram takes failures to be independent, but arrows join them.",
    )
    UNLIKE_STRATEGIES = (
        "W520",
        "Strategies that are compared cover different numbers of components.",
    )
    RANGE_WITHOUT_PLAN = "W521", "Over part of the parameter's range there is no best plan."
    FRACTIONAL_FLOWS = (
        "W522",
        "Volumes are not whole, so the best plan ships fractions. The results have a whole-number "
        "plan beside it.",
    )
    MET_ON_AVERAGE = (
        "W523",
        "Volumes or constraints are random, and the spec does not say how to meet them. They are "
        "met on average, so the plan fails in some outcomes. Likewise for random trips, and for a "
        "plan that counts on buying what a supply never has.",
    )
    NO_SKILL = (
        "W524",
        "No model forecasts clearly better than the mean or the commonest class, or the forecasts "
        "lag behind a trend.",
    )
    OPEN_RATES = "W525", "Many sets of rates fit the data equally. Those that differ are null."
    DOUBTFUL_SHARES = (
        "W526",
        "Observed shares do not add up to 1, are still moving, or are far from any that the arrows "
        "allow.",
    )
    TRAPPED = "W527", "A state is absorbing, so that no vehicle leaves it, or is unreachable."
    DOUBTFUL_LOG = (
        "W528",
        "A log of states has repeats, ties or very long gaps, looks like the other kind, or does "
        "not fit the arrows.",
    )
    DOUBTFUL_INDEX = (
        "W529",
        "An index has as many indicators as periods, falls when an indicator gets worse, or has a "
        "component with no worse direction.",
    )
    WEAK_SEGMENTS = "W530", "Segments are no more distinct than any split of the vehicles would be."
    OVERBOOKED = "W531", "Schedules of different fleets together need more bays than a depot has."
    NOT_OURS = (
        "W601",
        "A file with an output's name is not as rms wrote it. It is renamed or left, not removed.",
    )
