"""The baselines: the paper's SQL over raw events, in DuckDB and in indexed SQLite. And the exact answers."""

import subprocess
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import duckdb

Query = Callable[[], object]


def papers_queries(
    run: Callable[[str], object], divide: str, devices: Sequence[str], start: int, end: int
) -> dict[str, Query]:
    """They count associations and not stays, so they do less work than Quest, and are not checked."""
    cases, window = ", ".join(f"'{device}'" for device in devices), f"time >= {start} AND time < {end}"
    # Each engine gets the form that it runs fastest: a hash join, or a range of its index.
    same_epoch = "time // 900 * 900 = epoch" if divide == "//" else "time BETWEEN epoch AND epoch + 899"
    queries = {
        "location": f"SELECT DISTINCT ap FROM events WHERE device IN ({cases}) AND {window}",
        "contact": f"""
            SELECT DISTINCT device
            FROM (SELECT DISTINCT ap, time {divide} 900 * 900 AS epoch FROM events
                  WHERE device IN ({cases}) AND {window}) was
            JOIN events ON events.ap = was.ap AND {same_epoch}
            WHERE device NOT IN ({cases})""",
        "distancing": f"""
            SELECT ap, time {divide} 900, count(DISTINCT device) FROM events JOIN campus USING (ap) WHERE {window}
            GROUP BY ap, time {divide} 900, capacity HAVING count(DISTINCT device) * 8 > capacity""",
        "flow": f"""
            SELECT ap, count(DISTINCT device) AS visitors FROM events WHERE {window}
            GROUP BY ap ORDER BY visitors DESC LIMIT 10""",
    }
    return {name: partial(run, sql) for name, sql in queries.items()}


def load_sqlite(data: Path, file: Path) -> None:
    """With SQLite's own shell, which is the quickest way in."""
    script = f"""
        PRAGMA cache_size = -500000;
        CREATE TABLE campus (ap, building, floor, region, capacity INTEGER, lon, lat);
        CREATE TEMP TABLE file (device, ap, time, event, account);
.import --csv --skip 1 '{data}/access-points.csv' campus
.import --csv --skip 1 --schema temp '{data}/events.csv' file
        CREATE TABLE events AS SELECT device, ap, CAST(unixepoch(time) AS INTEGER) AS time, event, account FROM file;
        CREATE INDEX by_device ON events (device, time);
        CREATE INDEX by_place ON events (ap, time);
        ANALYZE;"""
    subprocess.run(["sqlite3", "-bail", file], input=script, text=True, check=True)


class Duck:
    """The events before `until`, in a file of DuckDB's."""

    def __init__(self, data: Path, file: Path, until: int) -> None:
        self.db = duckdb.connect(file)
        self.db.execute(f"""
            SET enable_progress_bar = false;
            CREATE TABLE campus AS FROM read_csv('{data}/access-points.csv', types = {{floor: VARCHAR}});
            CREATE TABLE events AS SELECT device, ap, epoch(time)::BIGINT AS time, event, account
                FROM read_csv('{data}/events.csv', types = {{time: TIMESTAMP}}) WHERE epoch(time) < {until};
            CHECKPOINT;""")
        self.has_stays = False

    def rows(self, sql: str) -> list[Any]:
        return self.db.execute(sql).fetchall()

    def run(self, sql: str) -> None:
        """Leaves the rows in DuckDB, so that making Python objects of them is not timed."""
        self.db.execute(f"CREATE OR REPLACE TEMP TABLE answer AS {sql}")

    def exact(self, sql: str, start: int, end: int) -> list[Any]:
        """Over stays, in minutes. A simulated device has one account, and its leaves name their access points."""
        if not self.has_stays:
            self.has_stays = True
            self.db.execute("""
                CREATE TEMP TABLE stays AS
                WITH joins AS (SELECT *, lead(time) OVER (PARTITION BY device ORDER BY time, ap) AS next
                               FROM events WHERE event = 'join')
                SELECT j.device, if(j.account LIKE 'anonymous%', j.device, j.account) AS person, j.ap,
                       j.time // 60 AS first,
                       greatest(j.time // 60 + 1, (least(j.time + 28800, j.next, l.time) + 59) // 60) AS after
                FROM joins j ASOF LEFT JOIN (FROM events WHERE event = 'leave') l
                  ON j.device = l.device AND j.ap = l.ap AND j.time < l.time""")
        clipped = f"""
            SELECT device, person, ap, greatest(first, {start // 60}) AS first, least(after, {end // 60}) AS after
            FROM stays WHERE after > {start // 60} AND first < {end // 60}"""
        return self.rows(f"WITH clipped AS ({clipped}) {sql}")

    def over(self, start: int, end: int) -> set[Any]:
        sql = """
            SELECT strftime(make_timestamp(epoch * 900000000), '%Y-%m-%dT%H:%M:%SZ'), building, floor, region,
                   count(DISTINCT person)
            FROM (SELECT person, ap, unnest(range(first // 15, (after + 14) // 15)) AS epoch FROM clipped)
            JOIN campus USING (ap)
            GROUP BY epoch, building, floor, region, capacity HAVING count(DISTINCT person) * 8 > capacity"""
        return set(self.exact(sql, start, end))

    def top(self, start: int, end: int) -> list[Any]:
        sql = """
            SELECT building, floor, region, count(DISTINCT person) FROM clipped JOIN campus USING (ap)
            GROUP BY ALL ORDER BY 4 DESC, 1, 2, 3 LIMIT 10"""
        return self.exact(sql, start, end)

    def trace(self, devices: Sequence[str], start: int, end: int) -> tuple[set[Any], dict[str, int]]:
        """Places, and each contact's overlap. A device names its person on the days on which it was seen."""
        was = f""",
            named AS (SELECT DISTINCT person, unnest(range(first // 1440, (after - 1) // 1440 + 1)) AS day
                      FROM clipped WHERE device IN {tuple(devices) * 2}),
            own AS (SELECT person, ap, unnest(range(first, after)) AS minute
                    FROM clipped WHERE person IN (SELECT person FROM named)),
            was AS (SELECT DISTINCT ap, minute FROM own JOIN named USING (person) WHERE day = minute // 1440)"""
        places = f"{was} SELECT building, floor, region, count(*) FROM was JOIN campus USING (ap) GROUP BY ALL"
        contacts = f"""{was},
            other AS (SELECT *, unnest(range((first - 15) // 15, (after + 14) // 15 + 1)) AS slot
                      FROM stays WHERE ap IN (SELECT ap FROM was))
            SELECT person, count(DISTINCT minute) FILTER (minute >= first AND minute < after)
            FROM was JOIN other ON was.ap = other.ap AND slot = minute // 15
            WHERE minute >= first - 15 AND minute < after + 15 AND person NOT IN (SELECT person FROM named)
            GROUP BY person"""
        return set(self.exact(places, start, end)), dict(self.exact(contacts, start, end))
