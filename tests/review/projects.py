"""A small fleet with the whole chain in it, and git."""

import subprocess

SPEC = """import "prices.rms"
project {
  as_of = 2025-03-01
  currency = UAH
}
table register {
  file = "data/register.csv"
  columns = { id: text("id"), last: date("last") }
}
component wheel {
  life = weibull(3, 700 day)
  planned_cost = turning
  failure_cost = 8000 UAH
}
vehicle v {
  level exam {
    every = [wheel.policy.interval, 1 year]
    takes = 10 day
    cost = turning
  }
}
fleet f {
  vehicle = v
  id = register.id
  last = { exam: register.last }
}
depot shed {
  bays = 2
}
schedule plan {
  fleets = [f]
  depots = [shed]
  horizon = 4 month
  late_cost = 500 UAH/day
}
require plan.late_visits == 0, "None may be late"
"""


def project(folder):
    folder.write("prices.rms", "let turning = 1000 UAH\n")
    folder.write("data/register.csv", "id,last\nA,2024-07-01\nB,2024-07-01\nC,2024-09-10\n")
    return folder.write("fleet.rms", SPEC)


def change(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def git(folder, *arguments):
    settings = [
        "-c",
        "user.name=Test",
        "-c",
        "user.email=test@example.invalid",
        "-c",
        "commit.gpgsign=false",
    ]
    done = subprocess.run(
        ["git", *settings, *arguments], cwd=folder.path, check=True, capture_output=True
    )
    return done.stdout.decode()


def commit(folder):
    git(folder, "init", "-q")
    git(folder, "add", "-A")
    git(folder, "commit", "-qm", "A fleet")
