"""Play out a day on site as delays come in: what still fits, and what has to give."""

from datetime import datetime, timedelta

import crc_fast as crc

MINUTE = timedelta(minutes=1)
DAY = crc.Domain.grid(datetime(2027, 5, 3, 6), datetime(2027, 5, 3, 23), MINUTE)
NEWS = [("crane", 7, 30), ("lift", 10, 0), ("inspection", 14, 45), ("handover", 19, 30)]


def main() -> None:
    site = crc.Problem()
    crane, lift, inspection, handover = site.add_variables(
        ["crane", "lift", "inspection", "handover"], DAY
    )
    site.add(lift - crane >= 90 * MINUTE, name="rigging")
    site.add(inspection - lift >= 120 * MINUTE, name="bolting down")
    site.add(handover - inspection >= 45 * MINUTE, name="paperwork")
    wishes = [
        site.add(handover <= datetime(2027, 5, 3, 18), name="the client leaves at six"),
        site.add(inspection - crane <= 360 * MINUTE, name="six hours of crane hire"),
        site.add(inspection <= datetime(2027, 5, 3, 14), name="the inspector's early shift"),
    ]
    plan = crc.Solver(site)
    plan.add(crane <= datetime(2027, 5, 3, 8), name="the road closes at eight")

    for name, hour, minute in NEWS:
        delay = site.variable(name) >= datetime(2027, 5, 3, hour, minute)
        print(f"{hour}:{minute:02} is now the earliest for the {name}.")
        plan.add(delay, name=f"late {name}")
        while conflict := plan.conflict():
            cheapest = next(wish for wish in reversed(wishes) if wish in conflict)
            plan.remove(cheapest)
            print(f"  Give up: {cheapest.name}")
        if window := plan.bounds_of(handover):
            print(f"  Handover between {window[0]:%H:%M} and {window[1]:%H:%M}.")

        plan.push()
        plan.add(handover - inspection >= 240 * MINUTE, name="a second inspection")
        print(f"  A second inspection {'would' if plan.satisfiable() else 'would not'} fit.")
        plan.pop()


if __name__ == "__main__":
    main()
