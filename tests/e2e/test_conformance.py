"""The product against the oracle. The same suite runs on every scheme and every database."""

import random
from datetime import date

import pytest

from harness import answers
from harness.history import Event, History, campus_file, load, mac, midnight
from harness.oracle import Oracle
from harness.peers import Proxy, database_server
from harness.product import STORES, Site, free_ports, store_flags

HISTORIES = {
    "spring": (date(2026, 3, 7), "America/Los_Angeles", 15),
    "autumn": (date(2025, 10, 25), "Europe/Berlin", 60),
    "no-midnight": (date(2025, 9, 6), "America/Santiago", 10),
    "half-hour-shift": (date(2026, 4, 4), "Australia/Lord_Howe", 30),
    "new-year": (date(2025, 12, 30), "Asia/Kathmandu", 5),
}


@pytest.mark.parametrize("name", HISTORIES)
@pytest.mark.parametrize("scheme", STORES)
def test_every_answer_is_the_oracles(tmp_path, scheme, name):
    first, zone, epoch = HISTORIES[name]
    history = History(f"{scheme} {name}", first, 4, zone)
    site = history.site(tmp_path, "--scheme", scheme, "--epoch-minutes", epoch)
    history.load_in_disorder(site)
    answers.conforms(site, history, Oracle(history.events, zone, epoch), epoch)


def test_commands_use_a_running_service(tmp_path, history, oracle):
    site = history.site(tmp_path, "--scheme", "iquest", "--collusion", 2)
    service = site.serve()
    history.load_in_disorder(site)
    answers.conforms(site, history, oracle)
    assert b'route="/stores/{number}/api/v1/query",status="200"' in service.client().send("GET", "/metrics")[2]


@pytest.mark.parametrize("kind", ["postgres", "mariadb"])
def test_other_databases_with_two_replicas_each(tmp_path, kind, oracle):
    with database_server(kind) as create:
        for scheme, count in STORES.items():
            # The first store has two replicas, which take requests in turn.
            history, (replica, *ports) = History(seed=1), free_ports(count + 1)
            balancer = Proxy(ports[0], replica)
            site = history.site(tmp_path / scheme, "--scheme", scheme, *store_flags([balancer.port, *ports[1:]]))
            urls = [create(f"store_{port}") for port in ports]
            stores = [site.start_store(number, port, database=urls[number]) for number, port in enumerate(ports)]
            stores.append(site.start_store(0, replica, database=urls[0]))
            history.load_in_disorder(site)
            answers.conforms(site, history, oracle)
            assert site.json("flow", "--from", history.days[0], "--to", history.days[-1])["faults"] == []
            assert [store.stop() for store in stores] == [0] * len(stores)


@pytest.mark.parametrize("scheme", STORES)
def test_the_papers_four_rows(tmp_path, scheme):
    site = Site(tmp_path).init("--scheme", scheme)
    rows = "device,ap,time\nd1,l1,2026-03-02T09:01\nd2,l2,2026-03-02T09:05\nd1,l2,2026-03-02T09:01\nd1,l1,2026-03-02T09:09\n"
    site.run("import", site.write(rows), "--stay-timeout", "0")
    places, contacts = answers.trace(site, [("2026-03-02", "2026-03-02", ["d1"])])
    assert ({place[2] for place in places}, set(contacts)) == ({"l1", "l2"}, {"d2"})
    assert {key[3]: row[0] for key, row in answers.occupancy(site).items()} == {"l1": 1, "l2": 2}
    assert answers.flow(site, "region", "2026-03-02", "2026-03-02", "--top", 1) == {("Unplaced", "", "l2"): 2}


@pytest.mark.parametrize("scheme", ["iquest", "iquest-matched"])
def test_colliding_digests_gain_and_lose_no_contact(tmp_path, scheme):
    """With 12,000 people and as many cells, each of 4,096 digests is shared by three."""
    rng, day = random.Random(3), date(2026, 3, 2)
    campus = [(f"ap{number}", "Hall", "1", "", None) for number in range(200)]
    events = [
        Event(
            mac(number), rng.choice(campus)[0], midnight(day, "UTC") + rng.randrange(85_000), timeout=1200, source="end"
        )
        for number in range(12_000)
    ]
    site, oracle = Site(tmp_path), Oracle(events, campus=campus)
    site.init("--scheme", scheme, "--access-points", site.write(campus_file(campus)))
    load(site, events)
    for count in (1, 1, 1, 7, 100):
        cases = [(day, day, [mac(number)]) for number in rng.sample(range(12_000), count)]
        assert answers.trace(site, cases, 60) == oracle.trace(cases, 60)


@pytest.mark.parametrize("gap", [1, 5])
def test_whoever_had_a_cases_device_on_another_day_is_still_a_contact(tmp_path, gap):
    site, first, second = History(9).site(tmp_path), date(2026, 3, 2), date(2026, 3, 2 + gap)
    noons = [midnight(day, "UTC") + 12 * 3600 for day in (first, second)]
    together = [Event("own", "lab-1", noons[0]), Event("loan", "lab-1", noons[0], account="borrower")]
    load(site, [*together, Event("loan", "hall-1", noons[1], account="second-case")])
    cases = site.case(first, first, ["own"]), site.case(second, second, ["loan"])
    assert [contact["overlap_minutes"] for contact in site.json("trace", *cases)["contacts"]] == [480]


def test_flows_look_back_a_month_whichever_day_comes_last(tmp_path):
    history = History(4, days=35, people=4, outings=1)
    site, oracle, days = history.site(tmp_path), Oracle(history.events), history.days
    late = [event for event in history.events if event.time < midnight(days[6], "UTC")]
    load(site, set(history.events) - set(late))
    load(site, late)
    for first in (0, 3):
        assert answers.flow(site, "floor", days[first], days[first + 30]) == oracle.flow(
            "floor", midnight(days[first], "UTC"), midnight(days[first + 31], "UTC")
        )
    assert "31 days" in site.run("flow", "--from", days[0], "--to", days[31], status=1).stderr


def test_placing_an_access_point_rebuilds_its_days(tmp_path, history, oracle):
    site = Site(tmp_path).init()
    load(site, history.events)
    assert {key[1] for key in answers.occupancy(site)} == {"Unplaced"}
    site.run("campus", "--access-points", site.write(campus_file()))
    answers.conforms(site, history, oracle, rounds=1)
