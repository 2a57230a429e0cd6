import csv
from pathlib import Path

from playwright.sync_api import expect

from tests.support.browsing import button, drop, expect_heading
from tests.support.laptops import LAPTOPS, READING, buyer, clashing_revisit, with_a_late_bid


def open_drawer(page, title):
    page.locator("summary", has_text=title).click()


def test_from_a_budget_to_a_new_version_of_the_table(site, visitors, tmp_path):
    visitor = visitors()
    visitor.expects_failed_requests = True
    page = visitor.open(site.url)
    drop(page, "laptops.csv", LAPTOPS.read_bytes())
    for column, way in [
        ("Price", "Lower"),
        ("Battery (h)", "Higher"),
        ("Screen quality", "Higher"),
    ]:
        page.get_by_label(f"Use of {column}").select_option(f"{way} is better")
    button(page, "Continue").click()
    page.get_by_label("With a proof").first.check()
    page.get_by_label("Requirements, if any").fill("Price<=$1,000\n")
    page.get_by_label("Places to settle").fill("2")
    button(page, "Start").click()
    expect_heading(page, "Question 1")
    session = site.client.session(page.url.partition("#/")[2])

    name = session.question.choice.options[1].strategy
    button(page, f"Rule out {name}").click()
    open_drawer(page, "Requirements")
    button(page, f"Let it back in: {name}").click()
    expect(button(page, "Let it back in")).to_have_count(0)
    page.get_by_label("A limit that must be met").fill("Colour=red")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("Colour")
    page.get_by_label("A limit that must be met").fill("Battery>=8")
    page.keyboard.press("Enter")
    expect(button(page, "Lift")).to_have_count(2)
    assert session.refresh().answer_count == 0

    result = session.run(buyer)
    for said in (result.ranking_reason, result.near_miss.text):
        expect(page.get_by_text(said)).to_be_visible()
    open_drawer(page, "The ranking")
    expect(page.get_by_role("rowheader").first).to_have_text("Laptop 9")

    page.get_by_role("link", name="Bring a new version").click()
    drop(page, "june.csv", with_a_late_bid(tmp_path, '=Late "bid"').read_bytes())
    expect(page.get_by_label("Use of Price")).to_have_value("minimize")
    button(page, "Continue").click()
    button(page, "Start").click()
    open_drawer(page, "The ranking")
    with page.expect_download() as saving:
        button(page, "Download the ranking").click()
    rows = list(csv.reader(Path(saving.value.path()).read_text("utf-8-sig").splitlines()))
    assert rows[1][:2] == ["1", '\'=Late "bid"'] and len(rows) == 9


def test_a_guest_changes_an_answer_that_others_contradict(site, visitors, inspect):
    session = site.client.start(site.client.upload(LAPTOPS, **READING), top=3)
    session.run(buyer)
    before, opposite = session.state.answer_count, clashing_revisit(session)
    number = session.state.revisiting
    session.answer("undo")
    visitor = visitors()
    visitor.expects_failed_requests = True
    page = visitor.open(site.client.invite(session).link)
    open_drawer(page, "Your answers")
    expect(page.get_by_role("link", name="Bring a new version")).to_have_count(0)
    page.get_by_label(f"Change answer {number}", exact=True).click()
    expect_heading(page, f"Question {number}, again")
    page.locator(".choose").nth(opposite - 1).click()
    expect(button(page, "Keep this answer")).to_be_focused()
    page.evaluate("document.querySelectorAll('details').forEach((d) => (d.open = true))")
    expect(page.get_by_role("rowheader")).to_have_count(25)
    inspect(page, "clash")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="again")).to_have_count(0)
    assert session.refresh().answer_count < before


def test_a_facilitator_sets_a_limit(site, visitors):
    panel = site.client.create_panel(site.client.upload(LAPTOPS, **READING), ["Ann", "Bo"])
    page = visitors().open(f"{site.url}#/{panel.name}")
    open_drawer(page, "The ranking")
    open_drawer(page, "Requirements")
    page.get_by_label("A limit that must be met").fill("Price<=1000")
    page.keyboard.press("Enter")
    expect(page.get_by_role("rowheader")).to_have_count(9)
