"""What is fuzzed. A target takes any bytes, and may raise no error but a LexparseError."""

import gzip
import importlib
import json
import os
import re
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import lexparse
from fuzz import samples
from fuzz.requests import request, request_seeds
from lexparse.io.formats.dictionary import read_dictionary
from lexparse.io.formats.tagsets import read_tagset
from lexparse.io.formats.word_vectors import read_word_vectors
from lexparse.io.streams.paths import with_reading
from lexparse.modelfile import ALIGNMENT, HEADER, MAGIC, VERSION
from lexparse.models.baselines.templates import read_templates
from lexparse.tasks.conversion import convert
from lexparse.util.files import ZSTD, FilePath

FIXTURES = Path(__file__).parents[1] / "tests" / "fixtures"
SYSTEMS = ("guided", "collins", "mst", "malt")
_TEXT = "Dr. Novák can't read 3.5 letters (http://a.cz/x). The farmer's dog sleeps, and she reads!\n\nOk"
_LAID_OUT = (
    b"# A head\nThe **long** line of a [page](x) is cut here at an ex-\nample, and it goes on with\n\n3\n\fno end.12 "
    b"It does [4].\n(a) one<br>_two_\n- three &amp; four\n> quoted\n> mail\n"
)
_GRAMMAR = "S -> NP VP'\nNP -> 'a' | NP' PP\nVP -> 'b'' NP | VP' PP\nPP -> 'c'' NP\n"
_ODD_VALUES = (None, True, -1, 0, 1, 2, 63, 64, 1 << 31, 1 << 70, 0.5, 1e308, float("nan"), "", "x", "\t", [], [0], {})


@cache
def _parser(system: str, layout: str | None = None) -> lexparse.Parser:
    return lexparse.load(FIXTURES / f"{system}-1.model", layout=layout)


def _written(path: Path, content: bytes) -> Path:
    path.write_bytes(content)
    return path


def _parse(path: Path, choice: int, input_format: str | None) -> None:
    options: list[dict[str, Any]] = [
        {},
        {"confidence": True, "tags": "given"},
        {"output_format": "brackets", "on_error": "skip"},
        {"on_error": "skip"},
        {"nbest": 3},
        {"decode": "expected", "tags": "unknown"},
    ]
    _parser(SYSTEMS[choice % 4]).parse_files(
        path, os.devnull, input_format=input_format, threads=1, **options[choice // 4 % len(options)]
    )


def _treebank(path: Path, choice: int, input_format: str | None) -> None:
    if choice % 8 < 4:
        _parse(path, choice // 8, input_format)
    elif choice % 8 == 4:
        lexparse.evaluate(path, path, by=("length", "crossing") if choice & 8 else ())
    else:
        heads = ("collins", "structural", "penn2malt", "chinese")[choice // 8 % 4]
        output_format = ("conllu", "conllx", "brackets")[choice % 8 - 5]
        convert(path, os.devnull, input_format=input_format, output_format=output_format, heads=heads)


def conll(choice: int, data: bytes, folder: Path) -> None:
    _treebank(_written(folder / "input", data), choice, None)


def brackets(choice: int, data: bytes, folder: Path) -> None:
    _treebank(_written(folder / "input", data), choice, "brackets")


def text(choice: int, data: bytes, folder: Path) -> None:
    _parse(_written(folder / "input", data), choice // 4, (None, "text", "lines", "tokens")[choice % 4])
    with suppress(UnicodeDecodeError):
        string = data.decode()
        spans = dict.fromkeys(span for sentence in _parser("mst", "none")(string) for span in sentence.spans or ())
        assert "".join(string[start:end] for start, end in spans) == "".join(string.split())


def layout(choice: int, data: bytes, folder: Path) -> None:
    """Whatever the layout stage drops, the tokens' spans stay in order and within the text."""
    string = data.decode(errors="ignore")
    sentences = _parser("mst")(string, only="tokens")
    spans = dict.fromkeys(span for sentence in sentences for span in sentence.spans or ())
    bounds = [0, *(offset for span in spans for offset in span), len(string)]
    assert bounds == sorted(bounds) and all(start < end for start, end in spans)
    if choice & 1:
        _corpus(_written(folder / "input", data), choice // 2 & ~16, "text")


def _corpus(path: FilePath, choice: int, input_format: str | None) -> None:
    """Parse or convert a file, and check that the output can be read back."""
    output, output_format = Path(path).with_name("output"), ("conllu", "jsonl", "csv", "vertical")[choice % 4]
    if choice & 16:
        convert(path, output, input_format=input_format, output_format=output_format)
        return
    options: dict[str, Any] = (
        {"rejects": os.devnull} if choice & 4 else {"confidence": True, "normalize": bool(choice & 8)}
    )
    _parser("mst").parse_files(
        path, output, input_format=input_format, output_format=output_format, threads=1, **options
    )
    if output_format == "jsonl":
        assert all(isinstance(json.loads(line, parse_int=str), dict) for line in output.read_bytes().splitlines())
    elif output_format == "conllu" and not choice & 4:
        try:
            list(lexparse.read(output, input_format="conllu", encoding="utf-8"))
        except lexparse.LexparseError as error:
            raise AssertionError(error) from error


def jsonl(choice: int, data: bytes, folder: Path) -> None:
    _corpus(_written(folder / "input", data), choice, (None, "jsonl", "json", "documents")[choice // 64])


def table(choice: int, data: bytes, folder: Path) -> None:
    """With bit 5 of `choice`, the table has no header."""
    [path] = with_reading(_written(folder / "input", data), text_field="2" if choice & 32 else None)
    _corpus(path, choice, (None, "csv", "tsv", "numbered")[choice // 64])


def vertical(choice: int, data: bytes, folder: Path) -> None:
    _corpus(_written(folder / "input", data), choice, (None, "vertical", "vertical", "prevertical")[choice // 64])


def plus(choice: int, data: bytes, folder: Path) -> None:
    _corpus(_written(folder / "input", data), choice, (None, "conllu")[choice // 128])


def archive(choice: int, data: bytes, folder: Path) -> None:
    _corpus(_written(folder / ("input.zip" if choice & 64 else "input"), data), choice, None)


def _document(path: Path, choice: int) -> None:
    """Read a document that is text, and check that no token's offsets leave the file."""
    _corpus(path, choice & ~16, None)
    if choice % 4 == 0:
        ranges = re.findall(rb"[\t|]TokenRange=(\d+):(\d+)(?=[^\t\n]*\n)", path.with_name("output").read_bytes())
        assert all(int(end) <= path.stat().st_size for _, end in ranges)


def html(choice: int, data: bytes, folder: Path) -> None:
    _document(_written(folder / "input.html", data), choice)


def markdown(choice: int, data: bytes, folder: Path) -> None:
    _document(_written(folder / "input.md", data), choice)


def subtitles(choice: int, data: bytes, folder: Path) -> None:
    _document(_written(folder / "input.srt", data), choice)


def office(choice: int, data: bytes, folder: Path) -> None:
    """The bytes are the XML within a document, which a change to the packed file would seldom reach."""
    if b"<w:" in data:
        parts: dict[str, Any] = {"[Content_Types].xml": "", "word/document.xml": data}
    elif b"<office:" in data:
        parts = samples.ods_parts({}) | {"content.xml": data}
    else:
        parts = samples.xlsx_parts({"S": []}) | {"xl/worksheets/0.xml": data}
    _corpus(_written(folder / "input", samples.zipped(parts)), choice & ~16, None)


def pdf(choice: int, data: bytes, folder: Path) -> None:
    _corpus(_written(folder / "input.pdf", data), choice & ~16, None)


def vectors(choice: int, data: bytes, folder: Path) -> None:
    list(read_word_vectors(_written(folder / "input", data), lambda word: bool(choice & 1)))


def pml(choice: int, data: bytes, folder: Path) -> None:
    """Form feeds divide the three layers."""
    for layer, content in zip("amw", [*data.split(b"\f"), b"", b""], strict=False):
        _written(folder / f"tiny.{layer}", content)
    _treebank(folder / ("tiny.m" if choice > 224 else "tiny.a"), choice, "pml")


def grammar(choice: int, data: bytes, folder: Path) -> None:
    """A grammar, or one of the tables."""
    path, fixed, kind = _written(folder / "input", data), _written(folder / "fixed", _GRAMMAR.encode()), choice % 10
    if kind < 3:
        (read_templates, read_tagset, read_dictionary)[kind](path)
        return
    tables = {("heads", "lexicon", "weights")[kind - 3]: path} if kind < 6 else {}
    loaded, words = lexparse.load_grammar(fixed if kind < 7 else path, **tables), list("abaca")
    loaded.count(words)
    loaded.governors(words, relations=path if kind == 6 else None)
    list(islice(loaded.trees(words), 3))


def _places(value: Any) -> Iterator[tuple[Any, Any]]:
    """Each container of a JSON value with each of its keys, but only the ends of a long list."""
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in [*keys] if isinstance(keys, dict) or len(keys) < 5 else [0, 1, -1]:
        yield value, key
        yield from _places(value[key])


def changed_model(content: bytes, edits: bytes) -> bytes:
    """Every six bytes of `edits` change a value of the JSON, or a byte of it or of an array. The checksum is redone."""
    size = HEADER.unpack_from(content)[-1]
    description, arrays = json.loads(content[HEADER.size :][:size]), bytearray(content[HEADER.size + size :])
    places, letters = list(_places(description)), []
    starts = sorted({*(owner[key] for owner, key in places if key == "offset"), len(arrays)})
    for kind, which, where, value in struct.iter_unpack("<BHHB", edits[: min(len(edits) // 6, 4) * 6]):
        if kind % 4 == 0:
            owner, key = places[which % len(places)]
            is_nudged = kind % 8 and isinstance(owner[key], int)
            owner[key] = owner[key] + value - 128 if is_nudged else _ODD_VALUES[value % len(_ODD_VALUES)]
        elif kind % 8 == 1:
            letters.append((which + (where << 16), value))
        else:
            start, end = starts[which % (len(starts) - 1) :][:2]
            arrays[start + where % (end - start)] = value
    metadata = bytearray(json.dumps(description).encode())
    for where, value in letters:
        metadata[where % len(metadata)] = value
    metadata += b" " * (-(HEADER.size + len(metadata)) % ALIGNMENT)
    return HEADER.pack(MAGIC, VERSION, zlib.crc32(metadata + arrays), len(metadata)) + metadata + arrays


def model(choice: int, data: bytes, folder: Path) -> None:
    content = (FIXTURES / f"{SYSTEMS[choice % 4]}-1.model").read_bytes()
    parser = lexparse.load(_written(folder / "model", changed_model(content, data)))
    words = "The old farmer , who sleeps , reads a Letter 12 .".split()  # noqa: SIM905
    sentence = parser.parse(words, confidence=True, tags=["NN"] * len(words) if choice & 4 else None)
    assert sentence.words == words
    sentence.to_brackets()
    if choice & 8:
        assert all(sentence.words for sentence in parser(_TEXT))
    else:
        parser.governors(words, relations="labels" if choice & 16 else None)
        parser.nbest(words, 3)


TARGETS: dict[str, Callable[[int, bytes, Path], None]] = {
    target.__name__: target
    for target in (
        *(conll, brackets, text, pml, grammar, model, jsonl, table, vertical, plus, archive),
        *(layout, html, markdown, subtitles, office, pdf, vectors, request),
    )
}


def try_input(target: str, data: bytes, folder: Path) -> bool:
    """Was it accepted? The first byte chooses among the target's ways to use the rest."""
    with warnings.catch_warnings(), suppress(lexparse.LexparseError):
        warnings.simplefilter("ignore")
        TARGETS[target](data[0] if data else 0, data[1:], folder)
        return True
    return False


def seeds(target: str) -> list[bytes]:
    if target == "request":
        return request_seeds()
    sentence = (FIXTURES / "guided-1.conllu").read_bytes()
    rows = b'id,text,n\r\n007,"Hi, ""you"".\r\nOk",=1\r\n,,\r\nb,No,2\r\n'
    czech = "Příliš žluťoučký kůň úpěl. Šel domů."
    sheets = {"S": [["id", "text"], [1, "Hi, you."], [None, "Ok"]]}
    word = f"<w:d><w:tc>{samples.paragraph(_TEXT)}</w:tc><w:p><w:r><w:br/><w:t>a</w:t></w:r><w:del/></w:p></w:d>"
    pages = [samples.typeset(["Head", "", "An ex-", "ample.1 It goes"]), None, samples.typeset(["on.", "", "2"])]
    contents = {
        "layout": [_LAID_OUT, _LAID_OUT.replace(b"\n", b"\r\n") + _TEXT.encode()],
        "html": [
            b"<!DOCTYPE html><meta charset=latin1><h1 a='>'>Hi &amp; <b>y</b>ou.<sup>1</sup></h1>\r\n<p>a<br>b &#233;",
            b"<table><td>It is all good.<td>1</table><pre>Dear you all,\n\nhere I am.</pre>"
            b"<script>a<b</script><!-- c -->",
        ],
        "markdown": [
            b"---\na: b\n---\n# Hi *you*\n\n> A [b](c) `d\n> e` \\* &amp;[^1]  \n![f](g)<br>\n\n[^1]: Ok.\n",
            b"a|b\n-|-\nIt is good.|c\n\n- [x] <i>d</i>\r\n\n<div>\ne\n</div>\n\n```\nf\n```\n",
        ],
        "subtitles": [
            b"1\n00:00:01,000 --> 00:00:02,000\n- <i>Hi &amp;</i>\n\n2\n00:00:09,000 --> 00:00:10,000\n{\\a}you.\n",
            b"WEBVTT\n\nNOTE a\n\nb\n00:01.000 --> 00:02.000\n<v A>Hi<00:01.500><c> you</c>\nHi you\n",
        ],
        "office": [
            word.encode(), samples.xlsx_parts(sheets)["xl/worksheets/0.xml"].encode(),
            samples.ods_parts(sheets)["content.xml"].encode(),
        ],
        "pdf": [samples.pdf(pages)],
        "vectors": [b"2 2\na 0.5 -1\nb c 1e3 2\n", b"2 2\na \0\0\0?\0\0\0?\nb \0\0\0?\0\0\0?\n"],
        "conll": [sentence * 2, b"# text = x\n1-2\tx" + b"\t_" * 8 + b"\n" + sentence, gzip.compress(sentence)],
        "brackets": [
            b"<S>\n( (S (NP-SBJ-1 (NN a) (CC and) (NN b)) (VP (VBZ c) (NP (-NONE- *T*))) (. .)))\n(NN d)",
            b"%% a\n1\t(S (-LRB- () (SYM :\\)))\n(())\n",
        ],
        "text": [
            _TEXT.encode(), _TEXT.encode("utf-16"), czech.encode("cp1250"), "你好。 e\u0301 a@b.cz".encode(), _LAID_OUT,
        ],
        "pml": [b"\f".join((FIXTURES / f"tiny.{layer}").read_bytes() for layer in "amw")],
        "grammar": [
            b"[mst]\nh.word d-1.tag=h.tag\n", b"NN\tN\nVB\tV\n", b"a\tNN\tVB\n", b"VP\tl VB|V;r\n", b"d\tNP\te\t0.5\n",
            (FIXTURES / "weights-1.json").read_bytes(), b"NP\tS\tsubject\nPP -> 'c'' NP\t1\tobject\n",
            _GRAMMAR.encode(), b"%start S\nS -> S' S [0.2] | 'a' [0.3] | 'b' [0.3] | 'c' E [0.2]\nE -> [1]\n",
            b"%feature n x y\nS -> A[n=?n] S' | A[+f] \\\n | 'c' S\nA[n=x] -> 'a' | 'b'\n",
        ],
        "jsonl": [
            b'[{"id": 1, "text": "Hi \\ud83d"},\n "Ok", null]', b'{\n"a": {"b": [{"text": "Hi"}], "c": [{"d": NaN}]}}',
            b'{"id": {"0": 1}, "text": {"0": "Hi"}}',
            b'{"id": 1, "text": "Hi \\u00e9.\\n\\nOk", "a": [1.0, {"b": null}]}\n{"id": "x", "text": null}\n',
            b'{"id": "a", "sentences": [{"text": "ab", "words": [{"position": 1, "word": "a", "head": 0, '
            b'"token": "ab", "start": 0, "end": 2}, {"position": 2, "word": "b", '
            b'"head": 1, "token": "ab", "start": 0, "end": 2}]}]}\n',
        ],
        "table": [
            rows, b"Title\n\n" + rows.replace(b",", b"\t"), b"1\tHi you\n2\tOk\n",
            b"sentence,position,word,lemma,upos,xpos,feats,head,label,doc_id\n1,1,'=a,,,,,0,root,d\n1,2,b,,,,,1,x,d\n",
        ],
        "vertical": [
            b'<doc id="a">\n<p>\n<s>\nHi\tX\n<g/>\n&amp;\tY\n</s>\n</p>\nOk\n.\nNo\n</doc>\n',
            b"<doc n='1'><p>Hi <b>you</b> &#233;. Ok</p>\r\n<s>A b.</s><!-- c --></doc>\n",
            b'<s id="1">\nHi\th\tX\t_\t_\t1\t0\troot\n.\t.\tY\t_\t_\t2\t1\tpunct\n</s>\n',
        ],
        "plus": [
            b"# global.columns = ID FORM HEAD NE MISC\n# newdoc id = a\n# meta::b = \"c\"\n"
            b"1-2\tab\t_\t_\tTokenRange=0:2\n1\ta\t0\tB|x\t_\n2\tb\t1\tO\t_\n\n",
        ],
        "archive": [
            samples.zipped({"a/b.csv": rows}), samples.zipped({"a.txt": _TEXT, "b.csv": rows}),
            samples.docx(samples.paragraph("Hi.")), importlib.import_module(ZSTD).compress(rows),
        ],
        "model": [bytes(range(kind, 256, 47)) for kind in range(5)],
    }[target]  # fmt: skip
    if target == "grammar":
        return [bytes([kind]) + content for kind, content in enumerate(contents)]
    return [bytes([choice]) + content for content in contents for choice in range(0, 256, 7)]
