import csv
import re
import signal
import subprocess
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from paredown import Model
from tests.support.browsing import answer_by_click, button, drop, expect_heading
from tests.support.deciders import by_rescaled, student
from tests.support.laptops import LAPTOPS, READING, buyer, clashing_revisit, with_a_late_bid
from tests.support.processes import EXAMPLES, PAREDOWN, eventually, family, is_alive


def invited(site, visitor, problem=None, **settings):
    session = site.client.start(problem or site.university, **settings)
    return session, visitor.open(site.client.invite(session).link)


def test_the_university_to_its_right_end(site, visitors, inspect):
    session, page = invited(site, visitors())
    expect(page.get_by_text("3 of 26 strategies left")).to_be_visible()
    inspect(page, "question")
    while session.question:
        answer_by_click(page, session, student(0.5))
    expect_heading(page, "Your best choice p15")
    expect(page.get_by_text("Runner-up")).to_be_visible()
    page.get_by_label("Why not this one?").fill("p7")
    button(page, "Explain").click()
    expect(page.get_by_text("p7 is out whatever your priorities")).to_be_visible()
    inspect(page, "result")
    with page.expect_download() as saving:
        button(page, "Download the report").click()
    assert "Proved best" in Path(saving.value.path()).read_text()


def test_keys_and_the_other_answers(site, visitors, inspect):
    session, page = invited(site, visitors(), method="linear")
    for key, question in [(None, 1), ("1", 2), ("b", 1), ("?", 2)]:
        if key:
            expect(button(page, "Can't say")).to_be_enabled()
            page.keyboard.press(key)
        expect_heading(page, f"Question {question} ")
    expect(page.get_by_role("heading", name="Question 2")).to_be_focused()
    button(page, "Stop here").click()
    expect_heading(page, "Recommended")
    inspect(page, "stopped")
    button(page, "Back").click()
    button(page, "Exactly equal").click()
    eventually(lambda: session.refresh().revision == 7)


def test_a_match_is_a_slider(site, visitors, inspect):
    session, page = invited(site, visitors(), method="monotone", search="match")
    answer_by_click(page, session, lambda _: 1)
    page.get_by_role("slider").fill("30")
    inspect(page, "match")
    button(page, "Now they are equally good").click()
    expect_heading(page, "Question 3")
    twin = site.client.start(site.university, method="monotone", search="match")
    twin.answer(1), twin.answer("30%")
    assert twin.state.remaining_count == session.refresh().remaining_count < 13


def test_spreads_categories_and_more_options_are_drawn(site, visitors, inspect, tmp_path):
    rng, path = np.random.default_rng(0), tmp_path / "simulation.csv"
    means = rng.dirichlet(np.ones(3), 300) * 100
    lines = (
        f"Design {n},{d},{','.join(map(str, rng.normal(m, 5).round(1)))}\n"
        for n, m in enumerate(means)
        for d in range(20)
    )
    path.write_text(
        "name,scenario,Range (km; max),Payload (kg; max),Margin (max)\n" + "".join(lines)
    )
    visitor = visitors()
    _, page = invited(site, visitor, site.client.upload(path), options=4)
    expect(page.get_by_text("8 times in 10")).to_have_count(12)
    inspect(page, "four-options")
    _, page = invited(site, visitor, site.client.upload(EXAMPLES / "flood-defence.yaml"))
    expect(page.get_by_text("extreme flood").first).to_be_visible()
    inspect(page, "lotteries")
    page.set_viewport_size({"width": 375, "height": 667})
    expect(page.locator(".choose").first).to_be_in_viewport(ratio=1)
    page.locator(".card h3").first.click()
    expect_heading(page, "Question 2")


def test_nothing_is_lost_or_answered_twice(site, visitors, inspect):
    visitor = visitors()
    visitor.expects_failed_requests = True
    session, page = invited(
        site,
        visitor,
        site.client.upload(EXAMPLES / "suppliers.csv"),
        method="robust",
        confidence=0.999,
    )
    second_tab = visitor.open(page.url)

    def expect_answers(count):
        for tab in (page, second_tab):
            expect_heading(tab, f"Question {count + 1} ")
        assert session.refresh().revision == count + 1

    page.locator(".choose").first.dblclick(delay=80)
    expect_answers(1)
    page.reload()
    expect_answers(1)

    site.stop(signal.SIGKILL)
    page.locator(".choose").first.click()
    expect(page.get_by_text("Reconnecting")).to_be_visible()
    site.start()
    expect_answers(2)

    # The answer arrives and its reply is lost; then the page is reloaded before it can retry.
    page.route("**/Answer", lambda route: (route.fetch(), route.abort()))
    page.locator(".choose").first.click()
    expect_answers(3)
    page.unroute_all(behavior="ignoreErrors")
    page.reload()
    expect_answers(3)

    page.route("**/Answer", lambda route: route.abort())
    page.locator(".choose").first.click()
    page.goto("about:blank")
    page.unroute_all(behavior="ignoreErrors")
    page.goto(second_tab.url)
    expect_answers(4)


def test_a_name_that_is_html_stays_text(site, visitors):
    names = ["<img src=x onerror=alert(1)>", "<script>alert(2)</script>"]
    model = Model(
        title=names[0],
        attributes=[{"name": n, "goal": "GOAL_MAXIMIZE"} for n in ("constructor", "__proto__")],
    )
    for n, name in enumerate(names):
        values = {"constructor": {"number_value": n}, "__proto__": {"number_value": -n}}
        model.strategies.add(name=name, values=values, notes={name: name})
    session, page = invited(site, visitors(), site.client.create_problem(model))
    for name in names:
        expect(page.locator(".card h3", has_text=name)).to_be_visible()
    answer_by_click(page, session, lambda _: 1)
    expect_heading(page, f"Your best choice {session.result.best[0]}")
    expect(page.get_by_text("Runner-up")).to_be_visible()
    assert page.locator("main img, main script").count() == 0


def test_a_withdrawn_link_says_so_at_once(site, visitors, inspect):
    session, page = invited(site, visitors())
    expect_heading(page, "Question 1")
    site.client.revoke(next(site.client.invitations(session)))
    expect_heading(page, "This link does not work")
    inspect(page, "dead-link")


def test_demo_web_serves_the_page_until_ctrl_c(local_paredown, visitors):
    command, visitor = [PAREDOWN, "demo", "--web"], visitors()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=local_paredown.env | {"BROWSER": "true"}
    ) as demo:
        try:
            page = visitor.open(
                next(found[0] for line in demo.stdout if (found := re.search(r"http://\S+", line)))
            )
            button(page, "Stop here").click()
            assert any("You stopped" in line for line in demo.stdout)
            processes = family(demo.pid)
            page.close()
        finally:
            demo.send_signal(signal.SIGINT)
        assert "--web" in demo.stdout.read()
    eventually(lambda: not any(map(is_alive, processes)))


def test_a_learnt_result_offers_more_and_a_second_look(site, visitors, inspect):
    problem = site.client.upload(EXAMPLES / "suppliers.csv")
    session = site.client.start(problem, method="learning", tolerance=0.004)
    decide = by_rescaled(session.state.components, np.array([0.1, 0.3, 0.3, 0.3]))
    session.answer(3 - int(decide(session.question)))
    session.run(decide)
    page = visitors().open(site.client.invite(session).link)
    expect_heading(page, "Recommended")
    expect(page.get_by_text("is probably worth").first).to_be_visible()
    inspect(page, "learnt")
    button(page, "Ask me more").click()
    expect_heading(page, f"Question {session.state.answer_count + 1} ")
    session.refresh(), session.answer("undo")
    button(page, "Revisit answer 1").click(delay=500)
    expect_heading(page, "Question 1, again")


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
