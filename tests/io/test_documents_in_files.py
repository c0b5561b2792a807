"""Taking the prose out of HTML, Markdown, subtitles, Word documents and PDFs."""

import html
import json
import random
import re
import subprocess
import sys

import pytest

import lexparse
from fuzz.samples import docx, paragraph, pdf, typeset, xlsx, zipped
from fuzz.targets import FIXTURES
from lexparse.io.formats.sources import batch_jobs


@pytest.fixture
def parsed(mst, write, tmp_path):
    def parse(name, content, output="out", **options):
        mst.parse_files(write(name, content), tmp_path / output, threads=1, **options)
        return (tmp_path / output).read_text("utf-8")

    return parse


@pytest.fixture
def blocks(write):
    """The blocks that a reader hands to the tokenizer."""

    def read(name, content):
        text = b"".join(job.chunk.text for job in batch_jobs(write(name, content), tokenize=print)).decode()
        return [block.strip() for block in re.split("\u2029?\n\n", text) if block.strip()]

    return read


def tokens_with_sources(conllu, source):
    found = re.findall(r"^\S+\t([^\t]+)\t.*TokenRange=(\d+):(\d+)", conllu, re.MULTILINE)
    return [(form, source[int(start) : int(end)]) for form, start, end in found]


PAGE = """<!DOCTYPE html>\r
<html><head><title>Owls</title><style>p > b { color: red }</style></head>
<body><nav><a href="/">Home</a></nav>
<h1>Barn  owls</h1><p title="a > b">The <b>ow</b>l hunts
   mice &amp; voles.<sup><a href="#n1">1</a></sup> It weighs 300&nbsp;g<!-- no > way --> at most.
<p>Night falls<br>
and owls wake<br>Day comes
<ul><li>Wings<li>Talons, caf&eacute;</ul><script>if (a > b) go("Run away now.");</script>
<table><tr><th>Year<td>1999<td>The count rose that year.</table>
<pre><code>for owl in the barn do this</code></pre><div hidden>Not shown.</div><p>Use m<sup>2</sup> if 1 < 2.
"""
NOTES = """---
title: Owls
---
Barn owls
=========

The **owl** hunts [mice](https://example.org/mice "mice") and\r
mice &amp; `voles`.[^1] ![A vole](vole.png) See [this][ref] \\*now\\*.

> Night falls,
> and owls wake.

- [x] Wings
- Talons<br>Beak

```python
owl = hunt(1)
```

| year | note |
|---|---|
| 1999 | The count rose that year. |

<div><p>Day comes.</p><script>go()</script></div>

[ref]: https://example.org

[^1]: Mostly voles.
"""
SUBRIP = (
    "1\r\n00:00:01,000 --> 00:00:02,000\r\n<i>The owl hunts</i>\r\n\r\n"
    "2\r\n00:00:02,100 --> 00:00:03,000\r\n{\\an8}at night.\r\n"
    "\r\n3\r\n00:01:04,500 --> 00:01:06,000\r\n- How many?\r\n- About\r\n12\r\n\r\n"
)
WEBVTT = (
    "WEBVTT\nKind: captions\n\nNOTE Not spoken.\n\nSTYLE\n::cue { color: red }\n\n"
    "intro\n00:01.000 --> 00:02.000 align:start\n"
    "<v Ida>Mice &amp; voles\n\n00:02.000 --> 00:03.000\n<v Ida>run</v>\n<v Ole>They do.\n"
)
EXPECTED = {
    "a.html": (PAGE, [
        "Barn owls", "The owl hunts mice & voles. It weighs 300 g at most.", "Night falls and owls wake", "Day comes",
        "Wings", "Talons, café", "The count rose that year.", "Use m2 if 1 < 2.",
    ]),
    "a.md": (NOTES, [
        "Barn owls", "The owl hunts mice and mice & voles. See this *now*.", "Night falls, and owls wake.", "Wings",
        "Talons", "Beak", "The count rose that year.", "Day comes.", "Mostly voles.",
    ]),
    "a.srt": (SUBRIP, ["The owl hunts at night.", "How many?", "About 12"]),
    "a.vtt": (WEBVTT, ["Mice & voles run", "They do."]),
}  # fmt: skip


@pytest.mark.parametrize("name", EXPECTED)
def test_only_the_prose_is_read_and_offsets_point_into_the_file(blocks, parsed, name):
    source, expected = EXPECTED[name]
    assert blocks(name, source) == expected
    pairs = tokens_with_sources(conllu := parsed(name, source), source)
    assert [form for form, _ in pairs] == [html.unescape(re.sub(r"</?\w+>|\\", "", typed)) for _, typed in pairs]
    starts = [int(start) for start in re.findall(r"TokenRange=(\d+)", conllu)]
    assert starts == sorted(set(starts)) and len(starts) > 5 and conllu.count("# newdoc id = ") == 1


def test_a_word_is_found_in_the_text_and_not_in_a_link_before_it(parsed):
    source = "[A](b.html)b ![c](c.png)c"
    assert re.findall(r"TokenRange=\d+:(\d+)", parsed("a.md", source)) == ["12", "25"]


@pytest.mark.parametrize("name", ["a.html", "a.srt", "a.vtt"])
def test_a_document_is_known_without_its_extension(blocks, name):
    assert blocks("input", EXPECTED[name][0]) == EXPECTED[name][1]


def test_a_page_in_the_encoding_that_it_declares(blocks):
    assert blocks("a.html", '<meta charset="koi8-r"><p>Сова спит.'.encode("koi8-r")) == ["Сова спит."]
    assert blocks("a.html", '<meta charset="iso-8859-1"><p>“Owls”'.encode("cp1252")) == ["“Owls”"]


def test_preformatted_prose_is_kept(blocks):
    assert blocks("a.html", "<pre>Dear Ida,\n\nThe owls are\nback again.</pre>") == [
        "Dear Ida,",
        "The owls are back again.",
    ]


def test_a_long_page_parses_as_its_plain_text(parsed):
    rng = random.Random(0)
    sentences = [
        "The café closed at midnight, unfortunately.",
        "She reads incomprehensible letters.",
        "Dogs & cats sleep.",
    ]
    paragraphs = [" ".join(rng.choices(sentences, k=rng.randint(1, 9))) for _ in range(2600)]
    source = "".join(f"<p>{html.escape(text).replace('reads', '<i>reads</i>')}</p>\n" for text in paragraphs)
    conllu, plain = parsed("a.html", source, only="tokens"), parsed("a", "\n\n".join(paragraphs), only="tokens")
    assert len(source) > 450_000 and re.findall("# (?:text|newpar).*", conllu) == re.findall(
        "# (?:text|newpar).*", plain
    )
    assert all(form == html.unescape(typed) for form, typed in tokens_with_sources(conllu, source))


def test_a_sentence_of_subtitles_has_its_time(parsed):
    assert re.findall("# time = (.*)", parsed("a.srt", SUBRIP)) == ["00:00:01.000", "00:01:04.500", "00:01:04.500"]


def test_rolling_captions_are_read_once(blocks):
    cues = ["owls<00:00:00.500><c> hunt</c>", "owls hunt", "owls hunt\nat<00:00:02.500><c> night</c>"]
    source = "WEBVTT\n\n" + "".join(f"00:0{at}.000 --> 00:0{at + 1}.000\n{cue}\n\n" for at, cue in enumerate(cues))
    assert blocks("a.vtt", source) == ["owls hunt at night"]


def run_of(text, properties=""):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{text}</w:t></w:r>"


def test_a_word_document_is_read_as_it_is_shown(blocks):
    changed = f"{run_of('The ow')}{run_of('l ')}<w:del>{run_of('slept')}</w:del><w:ins>{run_of('hunts')}</w:ins>"
    field = "<w:r><w:instrText>HYPERLINK x</w:instrText></w:r>" + run_of("secret", "<w:vanish/>")
    box = (
        f"<w:r><mc:Choice>{paragraph('In a box.')}</mc:Choice><mc:Fallback>{paragraph('In a box.')}</mc:Fallback></w:r>"
    )
    cells = "".join(f"<w:tc>{paragraph(text)}</w:tc>" for text in ("1999", "The count rose that year."))
    body = f"{paragraph('Barn owls')}<w:p>{changed}{field}{box}<w:r><w:tab/></w:r>{run_of('mice.')}</w:p>"
    content = docx(f"{body}<w:tbl><w:tr>{cells}</w:tr></w:tbl>", paragraph("Mostly voles."))
    expected = ["Barn owls", "In a box.", "The owl hunts mice.", "The count rose that year.", "Mostly voles."]
    assert blocks("a.docx", content) == blocks("input", content) == expected


def page(number, *lines):
    return [(72, 760, 9, "The Owl Review, volume 7"), *typeset(lines), (300, 40, 9, str(number))]


def test_a_pdf_keeps_its_lines_and_loses_its_running_heads(blocks):
    first = [(72, 700, 16, "Barn owls"), *page(1, "The owl hunts at night, un-", "seen by mice.", "", "It flies with")]
    expected = ["Barn owls", "The owl hunts at night, un-\nseen by mice.", "It flies with\n\fno sound."]
    assert blocks("a.pdf", pdf([first, page(2, "no sound.")])) == expected


def test_a_raised_number_in_a_pdf_is_a_superscript(blocks):
    lines = [(72, 700, 10, "Owls hunt at night."), (154, 704, 6, "12"), (165, 700, 10, "They use mp3 files.")]
    assert blocks("a.pdf", pdf([lines])) == ["Owls hunt at night.¹² They use mp3 files."]


def test_a_line_that_each_page_has_stays_if_it_is_all_or_a_sentence(blocks):
    pages = [[(72, 760, 10, f"This is page {number}."), (72, 600, 10, "Owls hunt.")] for number in (1, 2)]
    assert "".join(blocks("a.pdf", pdf(pages))).count("This is page") == 2


def test_a_sentence_of_a_pdf_has_its_page_in_each_format(parsed):
    content = pdf([typeset(["The dog sleeps."]), [], typeset(["She reads a letter."])])
    assert re.findall("# page = (.*)", parsed("a.pdf", content)) == ["1", "3"]
    [record] = map(json.loads, parsed("a.pdf", content, "out.jsonl").splitlines())
    assert record["id"].endswith("a.pdf") and "Page=3" in record["sentences"][1]["words"][0]["misc"]
    assert re.findall(r"Page=(\d)", parsed("a.pdf", content, "out.csv")) == list("111133333")


def test_scanned_pages_among_others_are_named(parsed):
    with pytest.warns(UserWarning, match="perhaps scanned: 2$"):
        parsed("a.pdf", pdf([typeset(["The dog sleeps."]), None]))


def with_stated_size(content, size):
    """An archive whose list says that its last member has that size."""
    at = content.rindex(b"PK\x01\x02") + 24
    return content[:at] + size.to_bytes(4, "little") + content[at + 4 :]


LOCKED = f"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{'1' * 64}>/U<{'2' * 64}>>>/ID[<00><00>]"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.pdf", pdf([None, None]), "no text layer; if it is scanned"),
        ("a.pdf", pdf([typeset(["Hi."])], LOCKED), "is encrypted"),
        ("a.pdf", pdf([typeset(["Hi."])])[:60], "is damaged"),
        ("a.docx", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "is encrypted"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "is encrypted"),
        ("a.docx", with_stated_size(docx(""), 1 << 30), "unpacks to 1024 MB, past the limit"),
        ("a.zip", with_stated_size(zipped({"a.txt": "Hi."}), 1 << 30), "unpacks to 1024 MB, past the limit"),
        ("a.zip", re.sub(rb"(PK\x01\x02.{4})\0", b"\\1\x01", zipped({"a.txt": "Hi."})), "it is encrypted"),
        ("a.docx", docx("<w:p>"), "is damaged"),
        (
            "a.docx",
            zipped({"[Content_Types].xml": "", "word/document.xml": '<!DOCTYPE d [<!ENTITY e "x">]><d/>'}),
            "DOCTYPE",
        ),
        ("a.pptx", zipped({"[Content_Types].xml": "", "ppt/presentation.xml": ""}), "an office document"),
        ("a.md", "Hi.\n\n" + "> " * 200 + "Ho.", "a.md:3: .* nested too deeply"),
        ("a.srt", "The owl hunts.\n", "no subtitles"),
        ("a.srt", SUBRIP.replace("00:01:04,500 -->", "00:01:04,500 ->"), "a.srt:10: expected times"),
    ],
    ids=range(14),
)
def test_what_cannot_be_read_is_named(parsed, name, content, cause):
    with pytest.raises(lexparse.LexparseError, match=cause):
        parsed(name, content)


def test_documents_are_read_within_an_archive(parsed):
    files = {"a.docx": docx(paragraph("Owls hunt.")), "b.pdf": pdf([typeset(["Mice run."])]), "c.html": "<p>Hi."}
    found = re.findall("# (?:newdoc id|text) = (.*)", parsed("all.zip", zipped(files)))
    assert found == ["all.zip/a.docx", "Owls hunt.", "all.zip/b.pdf", "Mice run.", "all.zip/c.html", "Hi."]


def test_without_the_extra_each_reader_names_it(write):
    files = {"a.html": PAGE, "a.pdf": pdf([[]]), "a.xlsx": xlsx({"S": []}), "a.md": "Owls hunt."}
    program = """if True:
        import os, sys
        sys.modules.update(dict.fromkeys(["selectolax", "markdown_it", "pypdfium2", "python_calamine"]))
        import lexparse
        for path in sys.argv[2:]:
            try:
                lexparse.load(sys.argv[1]).parse_files(path, os.devnull)
            except ImportError as error:
                print(error)"""
    paths = [write(name, content) for name, content in files.items()]
    result = subprocess.run(
        [sys.executable, "-c", program, FIXTURES / "mst-1.model", *paths], capture_output=True, text=True
    )
    assert result.stdout.count("pip install '.[documents]'") == 3
    assert "a.md: read as plain text" in result.stderr  # which earlier releases did too
