"""The right answers, from plain SQL over plaintext. It shares nothing with the product."""

import sqlite3
from dataclasses import astuple
from datetime import datetime, timedelta
from fractions import Fraction
from pathlib import Path
from zoneinfo import ZoneInfo

from harness.history import CAMPUS, midnight, stamp

COLUMNS = {"building": "building", "floor": "building, floor", "region": "building, floor, region"}


class Oracle:
    def __init__(self, events, zone="UTC", epoch_minutes=15, campus=CAMPUS):
        db = self.db = sqlite3.connect(":memory:")
        db.executescript(
            """CREATE TABLE events (device, ap, time, joins, timeout, source, account, radio);
               CREATE TABLE campus (ap, building, floor, region, capacity);
               CREATE TABLE days (day, first, next, length);"""
        )
        db.executemany("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?)", map(astuple, set(events)))
        db.executemany("INSERT INTO campus VALUES (?, ?, ?, ?, ?)", campus)
        dates = {
            datetime.fromtimestamp(event.time, ZoneInfo(zone)).date() + timedelta(later)
            for event in events
            for later in range(3)
        }
        for day in dates:
            bounds = [midnight(day + timedelta(later), zone) // 60 for later in (0, 1)]
            db.execute("INSERT INTO days VALUES (?, ?, ?, ?)", (str(day), *bounds, epoch_minutes))
        db.executescript(Path(__file__).with_suffix(".sql").read_text())

    def occupancy(self, level, start=0, end=2**40, index="0.125"):
        """By epoch and space: people, capacity and verdict. The window is in seconds."""
        rows = self.db.execute(
            f"""SELECT epoch, {COLUMNS[level]}, count(DISTINCT person), capacity
                FROM presence LEFT JOIN {level}_capacity USING ({COLUMNS[level]})
                WHERE minute * 60 >= ? AND minute * 60 < ? GROUP BY epoch, {COLUMNS[level]}""",
            (start, end),
        )
        return {
            (stamp(epoch * 60), *space): (
                people,
                capacity,
                None if capacity is None else people > capacity * Fraction(index),
            )
            for epoch, *space, people, capacity in rows
        }

    def flow(self, level, start, end):
        query = f"SELECT {COLUMNS[level]}, count(DISTINCT person) FROM presence WHERE minute * 60 >= ? AND minute * 60 < ? GROUP BY {COLUMNS[level]}"
        return {tuple(space): visitors for *space, visitors in self.db.execute(query, (start, end))}

    def trace(self, cases, window=15):
        """Each case is its first day, its last, and its devices and accounts. Gives places and contacts."""
        self.db.executescript("DROP TABLE IF EXISTS subjects; CREATE TABLE subjects (first, last, name);")
        subjects = [(str(first), str(last), name) for first, last, *lists in cases for names in lists for name in names]
        self.db.executemany("INSERT INTO subjects VALUES (?, ?, ?)", subjects)
        common = """
            WITH named AS (
                SELECT DISTINCT s.rowid AS subject, day, person, day BETWEEN first AND last AS is_traced,
                                person = lower(name) AS is_itself
                FROM subjects s JOIN owners ON device = name OR person = lower(name)),
            cases AS MATERIALIZED (
                SELECT day, person FROM named WHERE is_traced OR is_itself UNION
                -- Off the case's days, or unseen, a device names whom it named on them.
                SELECT days.day, person FROM days, named n
                WHERE is_traced AND days.day NOT IN (SELECT day FROM named WHERE subject = n.subject AND is_traced) UNION
                -- With no account on one side of midnight, it belongs to the account on the other.
                SELECT next.day, next.person FROM named n JOIN named next USING (subject)
                WHERE n.is_traced AND n.is_itself AND abs(julianday(next.day) - julianday(n.day)) = 1),
            was AS MATERIALIZED (
                SELECT DISTINCT day, minute, building, floor, region FROM presence JOIN named USING (day, person) WHERE is_traced)"""
        places = self.db.execute(
            f"{common} SELECT building, floor, region, count(*) FROM was GROUP BY 1, 2, 3"
        ).fetchall()
        contacts = self.db.execute(
            f"""{common}
                SELECT other.person, count(DISTINCT iif(other.minute = was.minute, was.minute, NULL))
                FROM was CROSS JOIN presence other USING (building, floor, region)
                WHERE other.minute BETWEEN was.minute - :window AND was.minute + :window
                  AND (other.day, other.person) NOT IN cases AND (was.day, other.person) NOT IN cases
                GROUP BY other.person""",
            {"window": window},
        )
        return {tuple(place): minutes for *place, minutes in places}, dict(contacts)

    def crowding(self, place, day):
        query = """WITH here AS (SELECT * FROM presence JOIN region_capacity USING (building, floor, region)
                                 WHERE (building, floor, region, day) = (?, ?, ?, ?))
                   SELECT person, count(*) FROM here
                   WHERE epoch IN (SELECT epoch FROM here GROUP BY epoch HAVING count(DISTINCT person) * 8 > capacity)
                   GROUP BY person"""
        return dict(self.db.execute(query, (*place, str(day))))

    def devices_of(self, person):
        return {device for (device,) in self.db.execute("SELECT device FROM owners WHERE person = ?", (person,))}
