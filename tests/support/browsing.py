"""What people do on the page."""

from playwright.sync_api import expect


def button(page, name):
    return page.get_by_role("button", name=name)


def expect_heading(page, text):
    expect(page.get_by_role("heading", name=text).first).to_be_visible()


def answer_by_click(page, session, decide):
    """Clicks what `decide` picks for the session's pending question, and waits for what follows."""
    number = session.state.answer_count + 1
    expect_heading(page, f"Question {number} ")
    page.locator(".choose").nth(int(decide(session.question)) - 1).click()
    expect(page.get_by_role("heading", name=f"Question {number} ")).to_have_count(0)
    session.refresh()


def drop(page, name, content):
    files = page.evaluate_handle(
        """([name, bytes]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], name));
            return transfer;
        }""",
        [name, list(content)],
    )
    page.locator(".drop").dispatch_event("drop", {"dataTransfer": files})
