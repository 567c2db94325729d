"""Takes the README's picture of the demo: lunchtime before the lockdown, and a week later."""

import time

from harness.chromium import chromium, sign_in
from harness.product import QUEST, ROOT, Service

demo = Service([QUEST, "demo", "--listen", "127.0.0.1:0", "--time-zone", "UTC"])
try:
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1360, "height": 900})
        sign_in(page, demo.origin, "demo", demo.expect(r"Password +(\S+)")[1])
        days = [day["date"] for day in page.request.get(f"{demo.origin}/api/v1/overview").json()["days"]]
        before = next(number for number in range(1, 7) if time.strptime(days[number], "%Y-%m-%d").tm_wday < 5)
        page.goto(f"{demo.origin}/?date={days[before]}&epoch=49&compare={days[before + 7]}")
        page.locator(".dot.over").first.wait_for()
        page.wait_for_timeout(500)
        page.screenshot(path=ROOT / "docs/demo.png")
finally:
    demo.stop()
