"""50,000 events a second for a minute, over TCP syslog and over HTTP, while queries run."""

import socket
import statistics
import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from harness.process import eventually
from harness.product import Client, Site
from timing import Figures, once

RATE, SECONDS, BATCH, DEVICES, PLACES = 50_000, 60, 5000, 30_000, 490
SOURCES = """
[[source]]\nname = "syslog"\nkind = "syslog"\ntransport = "tcp"\nlisten = "127.0.0.1:0"
[[source]]\nname = "http"\nkind = "http"\nlisten = "127.0.0.1:0"\nsecret = "token"
"""


def batches(kind: str, first_second: int) -> list[bytes]:
    """All the events differ, and are dated in the 100 seconds from `first_second`."""
    macs, made = [(0x025E00000000 + device).to_bytes(6, "big").hex(":") for device in range(DEVICES)], []
    for start in range(0, RATE * SECONDS, BATCH):
        second, numbers = first_second + start // DEVICES, range(start, start + BATCH)
        head = datetime.fromtimestamp(second, UTC).strftime(
            "<141>%b %d %H:%M:%S %Y ctl stm[19]: <501100> <NOTI> <ctl 192.0.2.1>  Assoc success @ %H:%M:%S.1:"
        )
        if kind == "syslog":
            lines = (
                f"{head} {macs[number % DEVICES]}: AP 192.0.2.9-02:00:5e:aa:00:01-ap{number % PLACES}\n"
                for number in numbers
            )
        else:
            lines = (
                f'{{"device":"{macs[number % DEVICES]}","ap":"ap{number % PLACES}","time":{second},"event":"join"}}\n'
                for number in numbers
            )
        made.append("".join(lines).encode())
    return made


def pace(all_batches: list[bytes], send: Callable[[bytes], object]) -> None:
    began = time.monotonic()
    for number, batch in enumerate(all_batches):
        time.sleep(max(0, began + number * BATCH / RATE - time.monotonic()))
        send(batch)


def one(home: Path, kind: str) -> Figures:
    site, first = Site(home).init(), int(time.time()) - 200
    site.configure(SOURCES)
    site.add_account("staff")
    service, made, waits, is_over = site.serve(), batches(kind, first), [], threading.Event()
    staff, window = (
        service.client("staff"),
        [
            f"--{end}={datetime.fromtimestamp(first + ahead, UTC).isoformat()}"
            for end, ahead in [("from", 0), ("to", 100)]
        ],
    )

    def query() -> None:
        while not is_over.wait(0.5):
            waits.append(once(lambda: site.json("occupancy", *window)))

    def post(batch: bytes) -> None:
        assert (
            Client(service.source_port("http")).send("POST", "/api/v1/events", batch, authorization="Bearer token")[0]
            == 200
        )

    def taken() -> int:
        return sum(source["events"] for source in staff.call("sources"))

    asking = threading.Thread(target=query)
    asking.start()
    with socket.create_connection(("127.0.0.1", service.source_port("syslog"))) as connection:
        send = connection.sendall if kind == "syslog" else post
        seconds = once(lambda: pace(made, send)) + once(lambda: eventually(lambda: taken() == RATE * SECONDS))
        is_over.set()
        asking.join()
        # The same events again, as fast as they are taken: the sender is slowed down, and memory stays bounded.
        unpaced = once(lambda: [send(batch) for batch in made[:200]]) + once(
            lambda: eventually(lambda: taken() == RATE * SECONDS + 200 * BATCH)
        )
    eventually(lambda: b"quest_inbox_batches 0" in staff.send("GET", "/metrics")[2], 300)
    memory = service.peak_memory()
    service.stop()
    summary = site.json("import", site.write(b"".join(made)))
    assert summary["events"] + summary["duplicates"] == RATE * SECONDS
    return {
        "seconds": round(seconds, 1),
        "lost": summary["events"],
        "memory": memory,
        "query": statistics.median(waits),
        "unpaced_rate": round(200 * BATCH / unpaced),
    }


def run(work: Path) -> Figures:
    return {kind: one(work / kind, kind) for kind in ("syslog", "http")}
