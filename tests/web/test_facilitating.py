from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from paredown import verify
from tests.support.browsing import answer_by_click, button, drop, expect_heading
from tests.support.credentials import write_keys
from tests.support.deciders import by_rescaled
from tests.support.processes import EXAMPLES, SHEETS, Service
from tests.support.reading import workbook

QUOTES = [
    ["Quotes"],
    ["Supplier", "Price", "Days", "Town"],
    ["Ash", 100, 30, "Cork"],
    ["Birch", 300, 2, "Graz"],
    ["Cedar", 150, None, "Lyon"],
]


def test_a_spreadsheet_is_dropped_read_decided_and_found_again(site, visitors, inspect):
    page = visitors().open(site.url)
    drop(page, "quotes.xlsx", workbook(Cover=[["Read me"]], Quotes=QUOTES))
    expect(page.get_by_text('Left out row 1, above the header: "Quotes"')).to_be_visible()
    button(page, "Continue").click()
    expect(page.get_by_role("alert")).to_contain_text("at least one column")
    for column in ("Price", "Days"):
        page.get_by_label(f"Use of {column}").select_option("Lower is better")
    inspect(page, "columns")
    button(page, "Continue").click()
    expect(page.get_by_role("alert")).to_contain_text('Row 5, column "Days": the value is missing')
    inspect(page, "errors")
    page.get_by_label("Empty cells").select_option("Leave those strategies out")
    button(page, "Continue").click()
    expect(page.get_by_text("Left out 1 of 3 strategies")).to_be_visible()
    inspect(page, "start")
    page.go_back()
    page.get_by_label("What is being decided?").fill("Freight")
    button(page, "Continue").click()
    button(page, "Start").click()
    button(page, "Choose Birch").click()
    expect_heading(page, "Recommended Birch")

    page.get_by_role("link", name="paredown").click()
    earlier = page.get_by_role("link", name="Freight ✓ Birch")
    expect(earlier).to_be_visible()
    inspect(page, "home")
    earlier.click()
    expect_heading(page, "Recommended Birch")
    page.go_back()
    page.on("dialog", lambda dialog: dialog.accept())
    button(page, "Delete Freight").click()
    expect(earlier).to_have_count(0)


def test_a_model_asks_for_its_table(site, visitors):
    page = visitors().open(site.url)
    page.get_by_label("Drop a spreadsheet").set_input_files(EXAMPLES / "flood-defence.yaml")
    page.get_by_label("The table").set_input_files(EXAMPLES / "flood-defence.csv")
    expect_heading(page, "Protect a town from floods")


def test_a_panel_of_three(site, visitors, inspect):
    page, names = visitors().open(site.url), ["Finance", "Quality", "Plant"]
    page.get_by_label("Drop a spreadsheet").set_input_files(EXAMPLES / "suppliers.csv")
    expect(page.get_by_label("Use of Price")).to_have_value("minimize")
    button(page, "Continue").click()
    page.get_by_role("radio", name="A panel").check()
    page.get_by_role("textbox", name="Members").fill("\n".join(names))
    page.get_by_role("radio", name="With a proof").check()
    inspect(page, "start-panel")
    button(page, "Start").click()
    expect_heading(page, "Send each member their link")
    inspect(page, "panel-new")
    pages = []
    for name in names:
        button(page, f"Copy link for {name}").click()
        expect(button(page, f"Copy link for {name}")).to_have_class("copied")
        pages.append(visitors().open(page.evaluate("navigator.clipboard.readText()")))

    panel, seen_waiting = site.client.panel(page.url.partition("#/")[2]), False
    everyone = np.array([[0.7, 0.1, 0.1, 0.1], [0.05, 0.05, 0.5, 0.4], [0.2, 0.6, 0.1, 0.1]])
    while not panel.refresh().HasField("result"):
        for own, name, weights in zip(pages, panel.sessions.values(), everyone, strict=True):
            session = site.client.session(name)
            while session.question:
                answer_by_click(own, session, by_rescaled(session.state.components, weights))
            if not session.result and own is pages[1] and not seen_waiting:
                seen_waiting = True
                expect_heading(own, "That is all for now"), expect_heading(page, "Best so far")
                inspect(own, "waiting"), inspect(page, "panel-open")
    for own in pages:
        expect_heading(own, f"The panel's compromise {panel.result.best[0]}")
    expect_heading(page, f"The compromise {panel.result.best[0]}")
    inspect(page, "panel-decided"), inspect(pages[0], "member-result")
    with page.expect_download() as saving:
        button(page, "Download the record").click()
    assert seen_waiting and verify(Path(saving.value.path()).read_bytes())


def test_a_panel_of_people_is_provisional_until_all_have_answered(site, visitors, inspect):
    page = visitors().open(site.url)
    page.get_by_label("Drop a spreadsheet").set_input_files(SHEETS / "gamble.csv")
    expect(page.get_by_label("Use of Profit")).to_have_value("maximize")
    button(page, "Continue").click()
    page.get_by_role("radio", name="A panel").check()
    page.get_by_role("textbox", name="Members").fill("Finance\nPlant")
    button(page, "Start").click()
    expect_heading(page, "Send each member their link")
    first, second = site.client.panel(page.url.partition("#/")[2]).sessions.values()
    own = visitors().open(site.client.invite(first).link)
    expect(own.get_by_text("-$1,000,000 to $1,210,000")).to_be_visible()
    (
        expect(own.locator(".mark")).to_have_count(0),
        expect(button(own, "About equal")).to_be_visible(),
    )
    inspect(own, "gamble")
    button(own, "Choose Safe contract").click()
    expect_heading(own, "Thank you"), expect_heading(page, "Provisional")
    inspect(page, "panel-provisional")
    site.client.session(second).answer("skip")
    expect_heading(own, "The panel's compromise"), expect_heading(page, "The compromise")


def test_a_guarded_service_asks_the_facilitator_to_sign_in(redis_url, visitors, inspect, tmp_path):
    with Service(
        "--redis",
        redis_url,
        "--api-keys",
        write_keys(tmp_path / "keys", open_sesame="web"),
        web=True,
    ) as service:
        visitor = visitors()
        visitor.expects_failed_requests = True
        page = visitor.open(f"http://{service.web}/")
        for key, outcome in [("wrong", "not valid"), ("open_sesame", "Drop a spreadsheet")]:
            page.get_by_label("API key or token").fill(key)
            inspect(page, "sign-in")
            button(page, "Sign in").click()
            expect(page.get_by_text(outcome)).to_be_visible()


def test_the_page_shows_what_each_row_was_taken_for_and_lets_that_be_overruled(
    site, visitors, inspect
):
    page = visitors().open(site.url)
    rows = (
        "Tender\nSupplier,Price,Finish\nGoal,min,max\nAsh,100,raw\nBirch,300,oiled\nCedar,90,oiled"
    )
    drop(page, "tender.csv", rows.encode())
    expect(page.get_by_role("row", name="3 Goals")).to_be_visible()
    button(page, "Leave out: row 6").click()
    expect(page.get_by_role("row", name="6 Left out")).to_be_visible()
    button(page, "Continue").click()
    expect(page.get_by_role("alert")).to_contain_text("Put the words of “Finish” in order")
    for place, word in enumerate(("raw", "oiled"), 1):
        page.get_by_label(f"Finish: place {place}").select_option(word)
    inspect(page, "sheet")
    button(page, "Continue").click()
    button(page, "Start").click()
    expect(button(page, "Choose Birch")).to_be_visible()

    page = visitors().open(site.url)
    drop(page, "transposed.csv", (SHEETS / "transposed.csv").read_bytes())
    expect(page.get_by_role("columnheader", name="B Weights")).to_be_visible()
    button(page, "Continue").click()
    expect(button(page, "Start")).to_be_visible()
