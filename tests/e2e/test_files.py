"""Files as people really save them give the clean file's answer, or a message that names the cause."""

import gzip
import io
import json
from datetime import date, datetime, timedelta

import openpyxl
import pytest

from harness import answers
from harness.history import table
from harness.product import Site, quest

ZONE = "Europe/Berlin"
EVENTS = [
    ("02:00:5e:10:00:01", "Café", datetime(2026, 3, 2, 10, 0)),
    ("02:00:5e:10:00:02", "Café", datetime(2026, 3, 2, 10, 20)),
    ("02:00:5e:10:00:01", "b", datetime(2026, 3, 3, 0, 0)),
]
CAMPUS = [
    ("ap", "building", "capacity", "lon", "lat"),
    ("Café", "Süd", 40, 13.4, 52.5),
    ("b", "Nord", 1200, 13.5, 52.5),
]
CLEAN = table([("device", "ap", "time"), *EVENTS])


def written(time_format, mac=str, header="device,ap,time"):
    return header + "".join(f"\n{mac(device)},{ap},{time.strftime(time_format)}" for device, ap, time in EVENTS)


def workbook(*sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def unix(time):
    return int((time - timedelta(hours=1) - datetime(1970, 1, 1)).total_seconds())


FORMS = {
    "utf-16 with tabs": (CLEAN.replace(",", "\t").encode("utf-16"), []),
    "mark, title and empty rows": ("\ufeffExport;März\r\n\r\n" + CLEAN.replace(",", ";") + ";;\r\n", []),
    "a title with a time": ("Report generated: March 2 2026 10:00 by the network team\n" + CLEAN, []),
    "decomposed accents": (CLEAN.replace("é", "e\u0301"), []),
    "old mac line ends": (CLEAN.replace("\r\n", "\r"), []),
    "code page": (CLEAN.encode("cp1252"), ["--encoding", "windows-1252"]),
    "other names and order": (table([("Timestamp", "AP Name", "Client MAC"), *[row[::-1] for row in EVENTS]]), []),
    "mapped column": (CLEAN.replace("device", "Gerät"), ["--column", "device=Gerät"]),
    "cisco macs, german dates": (
        written("%d.%m.%Y %H:%M", lambda mac: "{}{}.{}{}.{}{}".format(*mac.upper().split(":"))),
        [],
    ),
    "american dates": (written("%m/%d/%Y %I:%M %p"), ["--date-order", "mdy"]),
    "unix time with a decimal comma": (
        "device;ap;time" + "".join(f"\n{device};{ap};{unix(time)},0" for device, ap, time in EVENTS),
        [],
    ),
    "gzip": (gzip.compress(CLEAN.encode()), []),
    "xlsx": (workbook([["WiFi export"], [], [None, "Device", "AP", "Time"], *[(None, *row) for row in EVENTS]]), []),
    "xlsx with date and time apart": (
        workbook(
            [["mac", "ap", "date", "time"], *[(device, ap, time.date(), time.time()) for device, ap, time in EVENTS]]
        ),
        [],
    ),
    "json lines": (
        "".join(
            json.dumps({"MAC": device, "ap": ap, "timestamp": unix(time) * 1000}) + "\r\n"
            for device, ap, time in EVENTS
        ),
        [],
    ),
    "indented json": (
        json.dumps([{"device": device, "ap": ap, "time": time.isoformat()} for device, ap, time in EVENTS], indent=2),
        [],
    ),
}
REFUSED = {
    "--encoding": CLEAN.encode("cp1252"),
    "--date-order": written("%m/%d/%Y %H:%M"),
    "--repeated-hour": "device,ap,time\nd,a,2025-10-26 02:30\n",
    "--column device=": CLEAN.replace("device", "Gerät"),
    "both hold data": workbook([["device", "ap", "time"], *EVENTS], [["notes"]]),
    "never closed": CLEAN.replace("Café", '"Café', 1),
    "nothing was imported": gzip.compress(CLEAN.encode())[:-12],
    "empty": "",
}


def site_with(home, campus=None):
    site = Site(home)
    return site.init("--access-points", site.write(campus or table(CAMPUS)), zone=ZONE)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    site = site_with(tmp_path_factory.mktemp("clean"))
    site.run("import", "-", stdin=CLEAN.encode())
    assert len(answers.occupancy(site)) == 6
    return answers.occupancy(site), answers.flow(site, "building", "2026-03-02", "2026-03-03")


@pytest.mark.parametrize("form", FORMS)
def test_events_in_any_form(tmp_path, clean, form):
    site, (content, flags) = site_with(tmp_path), FORMS[form]
    assert site.json("import", site.write(content, ".dat"), *flags)["events"] == 3
    assert site.json("import", site.write(CLEAN))["duplicates"] == 3
    assert (answers.occupancy(site), answers.flow(site, "building", "2026-03-02", "2026-03-03")) == clean


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_ambiguous_or_damaged_names_its_cause_and_imports_nothing(tmp_path, cause):
    site = site_with(tmp_path)
    assert cause in site.run("import", site.write(CLEAN), site.write(REFUSED[cause]), status=1).stderr
    assert answers.occupancy(site) == {}


@pytest.mark.parametrize(
    "campus",
    [
        workbook(CAMPUS),
        "Access Point;Building;Seats;Longitude;Latitude\nCafé;Süd;40,0;13,4;52,5\nb;Nord;1.200;13,5;52,5".encode(
            "utf-16"
        ),
    ],
    ids=["xlsx", "german"],
)
def test_access_points_in_any_form(tmp_path, clean, campus):
    site = site_with(tmp_path, campus)
    site.run("import", site.write(CLEAN))
    assert answers.occupancy(site) == clean[0]


def test_a_projected_map_is_named_as_such(tmp_path):
    site, ring = (
        Site(tmp_path),
        [[389_000, 5_819_000], [389_100, 5_819_000], [389_100, 5_819_100], [389_000, 5_819_000]],
    )
    assert (
        "projected"
        in site.run(
            "init", "--map", site.write(json.dumps({"type": "Polygon", "coordinates": [ring]})), status=1
        ).stderr
    )


@pytest.mark.parametrize("offset", [0, 0.01])
def test_positions_that_are_all_off_by_one_vector_are_moved_onto_their_footprints(tmp_path, offset):
    site, corners = Site(tmp_path), [(0, 0), (0.001, 0), (0.001, 0.001), (0, 0.001), (0, 0)]
    outline = lambda x: {"type": "Polygon", "coordinates": [[(x / 100 + dx, dy) for dx, dy in corners]]}  # noqa: E731
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": outline(x)} for x, name in enumerate("ABC?")
    ]
    campus = table(
        [("ap", "building", "lon", "lat")]
        + [(name, name, x / 100 + 0.0004 + offset, 0.0006) for x, name in enumerate("ABCD")]
    )
    done = site.run(
        "init",
        "--access-points",
        site.write(campus),
        "--map",
        site.write(json.dumps({"type": "FeatureCollection", "features": features})),
    )
    assert "4 of them tied" in done.stdout and ("moved to fit" in done.stderr) == bool(offset)


def test_case_lists_in_any_form(tmp_path):
    site, rows = (
        site_with(tmp_path),
        [
            ("Username", "MAC", "First day", "Last day"),
            ("u1", None, date(2026, 3, 2), date(2026, 3, 4)),
            (None, "0200.5e10.0001", date(2026, 3, 1), date(2026, 3, 2)),
        ],
    )
    american = "Username,MAC,First day,Last day\nu1,,3/2/2026,3/4/2026\n,0200.5e10.0001,3/1/2026,3/2/2026\n"
    renamed = (american.replace("First day", "Onset"), ["--date-order", "mdy", "--column", "from=Onset"])
    for content, flags in [(table(rows), []), (workbook(rows), []), (american, ["--date-order", "mdy"]), renamed]:
        signed = json.loads(site.sign("sign-list", site.write(content), *flags).read_text())
        assert [(case["accounts"], case["devices"], case["from"], case["to"]) for case in signed] == [
            (["u1"], [], "2026-03-02", "2026-03-04"),
            ([], ["0200.5e10.0001"], "2026-03-01", "2026-03-02"),
        ]
    assert "--date-order" in quest("case", "sign-list", "--key", site.key, site.write(american), status=1).stderr
