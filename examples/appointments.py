"""Book a patient's three appointments around opening hours and either-or rules."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import crc_fast as crc

CLINIC = ZoneInfo("Europe/London")
WEEK = crc.Domain.workdays(date(2027, 3, 1), date(2027, 3, 5))
_, TUESDAY, _, THURSDAY, _ = (datetime.combine(day, time(), CLINIC) for day in WEEK)


def open_between(*hours: tuple[int, int]) -> crc.Domain:
    def at(day: date, hour: int) -> datetime:
        return datetime.combine(day, time(hour), CLINIC)

    sessions = [(at(day, first), at(day, last)) for day in WEEK for first, last in hours]
    return crc.Domain.from_intervals(sessions, step=timedelta(minutes=15))


def main() -> None:
    visit = crc.Problem()
    blood_test = visit.add_variable("blood_test", open_between((7, 10)))
    scan = visit.add_variable("scan", open_between((9, 12), (14, 17)))
    consultation = visit.add_variable("consultation", open_between((13, 16)))
    visit.add(scan - blood_test >= timedelta(hours=4), name="blood results before the scan")
    visit.add(
        consultation - scan >= timedelta(hours=20), name="scan report before the consultation"
    )
    visit.add(consultation - blood_test <= timedelta(days=2), name="fresh blood results")
    visit.add(
        (scan < TUESDAY) | (consultation >= THURSDAY), name="scan on Monday, or wait for Thursday"
    )

    planner = crc.Solver(visit)
    print("Earliest plan:")
    for name, moment in (planner.solve(minimize=[consultation, scan]).solution or {}).items():
        print(f"  {name}: {moment:%A %H:%M}")

    print("If the patient is away on Monday:")
    for name, (earliest, latest) in (planner.bounds(assume=[blood_test >= TUESDAY]) or {}).items():
        print(f"  {name}: {earliest:%A %H:%M} to {latest:%A %H:%M}")

    visit.add(blood_test >= TUESDAY, name="away on Monday")
    visit.add(consultation < THURSDAY, name="done by Wednesday")
    print("Away on Monday and done by Wednesday is impossible. Give up one of:")
    for constraint in crc.conflict(visit) or []:
        print(f"  {constraint.name}")


if __name__ == "__main__":
    main()
