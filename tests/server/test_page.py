"""The page at `/`, in Chromium."""

# ruff: noqa: F811

import pytest
from browsers import browser  # noqa: F401
from playwright.sync_api import expect
from running_server import ODD_TEXT, running

AMBIGUOUS = "She saw the man with the telescope on the hill near old men and women"


@pytest.fixture
def page(browser, server):
    """The page at a phone's width. It must ask no other server, and break neither its policy nor its script."""
    page, faults = browser.new_page(viewport={"width": 360, "height": 700}), []
    page.on(
        "request", lambda request: request.url.startswith((server.url + "/", "data:")) or faults.append(request.url)
    )
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
    page.goto(server.url)
    expect(page.get_by_role("status")).to_have_text("2 sentences.", timeout=30_000)
    yield page
    page.close()
    assert faults == []


def submit(page, text, request=""):
    page.get_by_label("Text", exact=True).fill(text)
    page.get_by_label("Find").fill(request)
    with page.expect_response("**/find" if request else "**/parse"):
        page.get_by_role("button").click()
    expect(page.get_by_role("status")).not_to_have_text("Parsing…", timeout=30_000)


def test_trees_doubt_and_other_heads_by_keyboard(page, starter):
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text(AMBIGUOUS)
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("status")).to_have_text("1 sentence.", timeout=30_000)
    sentence = starter(AMBIGUOUS, confidence=True)[0]
    dashes = page.locator(".lexparse-arc > path:first-child").evaluate_all(
        "paths => paths.map(path => getComputedStyle(path).strokeDasharray != 'none')"
    )
    assert dashes == [round(probability, 2) < 0.9 for probability in sentence.head_probabilities] and any(dashes)

    for _ in ("Find", "Model", "Parse", "the first word"):
        page.keyboard.press("Tab")
    for token, governors in zip(sentence, starter.governors(sentence.words, relations="labels"), strict=True):
        expect(page.locator(".details")).to_contain_text(f"“{token.text}” is {token.label if token.head else 'the'}")
        shown = page.locator(".lexparse-word > g text:visible").all_text_contents()
        assert [line.split()[:2] for line in shown] == [[f"{one.expectation:.2f}", one.relation] for one in governors]
        expect(page.locator(".lexparse-word:focus > rect")).to_be_in_viewport(ratio=0.9)
        page.keyboard.press("ArrowRight")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_request_marks_its_matches(page):
    submit(page, "She reads a letter. The dog sleeps.", "pattern { V -[obj]-> O }")
    expect(page.get_by_role("status")).to_have_text("1 match in 1 sentence.")
    expect(page.get_by_role("listitem")).to_contain_text("V = reads, O = letter")
    assert page.locator(".found > text:nth-of-type(1)").all_text_contents() == ["reads", "letter"]
    assert page.locator("datalist option", has_text="triples").count() == 1
    submit(page, "She reads.", "pattern { <img src=x>")
    expect(page.get_by_role("alert")).to_contain_text("pattern { <img src=x>")


def test_odd_text_stays_text(page, starter):
    text = ODD_TEXT.replace("\r", "") + " " + "x" * 200
    submit(page, text)
    assert page.locator("figcaption bdi").all_text_contents() == [sentence.text for sentence in starter(text)]
    words = page.locator(".lexparse-word > text:nth-of-type(1)").all_text_contents()
    assert words == [word for sentence in starter(text) for word in sentence.words]
    assert page.evaluate("window.ran") is None and not page.locator("main script, img").count()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_refusal_is_shown_and_another_model_can_be_chosen(page):
    submit(page, "word " * 20_000)
    expect(page.get_by_role("alert")).to_contain_text("Too much work")
    assert not page.locator("figure").count()
    submit(page, "Pes spí.")
    with page.expect_response("**/parse") as answer:
        page.get_by_label("Model").select_option("czech-tiny-2.0")
    assert answer.value.json()["model"] == "czech-tiny-2.0"
    expect(page.locator("figure")).to_have_count(1)
    expect(page.get_by_role("alert")).to_be_hidden()


def test_it_asks_for_the_token(browser, tmp_path):
    with running(tmp_path, LEXPARSE_TOKEN="sesame") as server, browser.new_page() as page:
        page.goto(server.url)
        expect(page.get_by_label("Token")).to_be_focused(timeout=30_000)
        page.keyboard.type("sesame\n")
        expect(page.locator("figure")).to_have_count(2, timeout=30_000)
