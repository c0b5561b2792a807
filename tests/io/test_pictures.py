import random
import re
from itertools import combinations
from xml.etree import ElementTree

import pytest
from browsers import browser  # noqa: F401
from treebanks import conll, random_heads

from lexparse.io.pictures.scene import Arcs
from lexparse.sample import SAMPLE_FILES

ODD = [
    "<script>window.ran=1</script>",
    '"><img',
    "src=x>",
    "&amp;",
    "\x1b[2J",
    "]]>",
    "WWWWWWWW",
    "žluťoučký",
    "我们喜欢猫",
]


def test_the_terminal(run):
    rows = [("猫猫", "N", 3), ("b", "V", 0), ("\x1b", "N", 2), ("d", "N", 1)]
    text = conll(rows).replace("-", "").replace("2\tAtr\t_\t_", "2\tAtr\t_\tHeadProb=0.55")
    assert run("show", stdin=text).stdout.splitlines() == [
        "  ╭─┬───> 1  猫猫  N  Atr   3",
        "●─│─│─┬─> 2  b     V  Pred  0",
        "  │ ╰─┴─> 3  \\x1b  N  Atr   2  0.55 ?",
        "  ╰─────> 4  d     N  Atr   1",
        "",
    ]
    assert run("show", stdin="(S (NP (DT a) (NN b)) (VB c))").stdout.splitlines()[-6:-1] == [
        *("S", "├─ NP", "│  ├─ DT a", "│  ╰─ NN b", "╰─ VB c")
    ]


def test_a_head_with_dependents_on_both_sides_is_no_crossing(run):
    lines = run("show", stdin=conll([("a", "N", 2), ("b", "V", 0), ("c", "N", 2)])).stdout.splitlines()
    assert [line[:5] for line in lines[:3]] == ["  ╭─>", "●─┼─>", "  ╰─>"]


def test_the_terminal_tells_a_alternatives_share_from_the_arcs_probability(run, crossing, tmp_path):
    crossing.save(tmp_path / "model")
    text = "malý pes , který spí , vidí psa " * 9
    heads, governors = crossing.parse(text.split()).heads, crossing.governors(text.split(), relations="labels")
    expected = [
        f"or {alternative.relation} {alternative.position} ({alternative.expectation:.0%} of the forest)"
        for head, alternatives in zip(heads, governors, strict=True)
        for alternative in alternatives
        if alternative.position != head
    ]
    picture = run("show", "-m", "model", "--from", "tokens", stdin=text).stdout
    assert re.findall(r"or \S+ \d+ \(.*?\)", picture) == expected != []


def test_arcs_that_overlap_lie_on_different_levels():
    rng = random.Random(0)
    for _ in range(200):
        heads = random_heads(rng.randint(1, 12), rng, projective=False)
        levels = Arcs([], [], heads, [], []).levels()
        spans = [(set(range(*sorted((word, head)))), levels[word - 1]) for word, head in enumerate(heads, 1) if head]
        for (one, level), (other, other_level) in combinations(sorted(spans, key=lambda span: len(span[0])), 2):
            assert not one & other or level < other_level


@pytest.mark.parametrize("system", ["guided", "mst"])
@pytest.mark.parametrize("phrases", [False, True])
def test_an_svg_is_xml_with_the_words_as_text(request, system, phrases):
    sentence = request.getfixturevalue(system).parse([*ODD, "10 000", "("], confidence=True)
    picture = ElementTree.fromstring(sentence.to_svg(phrases=phrases))
    assert {word.replace("\x1b", r"\x1b") for word in sentence.words} <= {element.text for element in picture.iter()}
    assert sentence.to_svg() == sentence._repr_svg_() and sentence.to_svg() in sentence._repr_html_()


def test_the_format_follows_the_outputs_name(run, tmp_path):
    run("show", SAMPLE_FILES[0], "--first", 2, "--phrases", "-o", "trees.svg")
    assert len(ElementTree.parse(tmp_path / "trees.svg").getroot().findall("{*}g")) == 2
    assert "nsubj" in run("show", stdin="She reads.").stdout


def test_the_page_in_a_browser(browser, run, write, crossing, tmp_path):  # noqa: F811
    crossing.save(tmp_path / "model")
    sentences = [ODD, "malý pes , který spí , vidí psa".split() * 9]  # noqa: SIM905
    run("show", "-m", "model", "--from", "tokens", "-o", "page.html", stdin="\n".join(map(" ".join, sentences)))
    page, requests = browser.new_page(bypass_csp=True), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "page.html").as_uri())
    assert len(requests) == 1 and page.evaluate("window.ran") is None and not page.locator("script, img").count()
    assert page.locator(".lexparse-word > text").first.text_content() == ODD[0]

    # No text covers another, or leaves its picture; and the page does not grow wider than the window.
    boxes = "svg => [svg, ...svg.querySelectorAll('text')].map(one => one.getBoundingClientRect()).filter(b => b.width)"
    for picture in page.locator("svg").all():
        frame, *texts = picture.evaluate(boxes)
        assert all(frame["left"] <= text["left"] and text["right"] <= frame["right"] for text in texts)
        for a, b in combinations(texts, 2):
            assert abs(a["y"] - b["y"]) > 10 or a["right"] <= b["left"] or b["right"] <= a["left"]
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    long, expected = page.locator("svg").last, crossing.parse(sentences[1], confidence=True)
    dashes = long.locator(".lexparse-arc > path:first-child").evaluate_all(
        "paths => paths.map(path => getComputedStyle(path).strokeDasharray != 'none')"
    )
    assert dashes == [round(probability, 2) < 0.9 for probability in expected.head_probabilities] and any(dashes)

    alternatives = crossing.governors(sentences[1], relations="labels")
    place = max(range(len(alternatives)), key=lambda place: len(alternatives[place]))
    word, visible = long.locator(".lexparse-word").nth(place), page.locator(".lexparse-word > g text:visible")
    for point in (word.hover, word.focus):
        assert visible.count() == 0
        point()
        found = [re.match(r"\S+ \S+", line)[0] for line in visible.all_text_contents()]
        assert len(found) > 1 and found == [
            f"{alternative.expectation:.2f} {alternative.relation}" for alternative in alternatives[place]
        ]
        page.mouse.move(0, 0)
