"""What is observed of a release, in the same way when it is recorded and when a later one is tested."""

import gzip
import json
import math
import os
import pickle
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

FIXTURES = Path(__file__).parents[1] / "fixtures"
RELEASED = FIXTURES / "released"
INPUTS = RELEASED / "inputs"
RELEASES = sorted(path.parent for path in RELEASED.glob("*/surface.json"))
WORDS = ["The", "old", "farmer", "reads", "a", "letter", "in", "the", "garden", "."]
TAGS = ["DET", "ADJ", "NOUN", "VERB", "DET", "NOUN", "ADP", "DET", "NOUN", "PUNCT"]
TEXT = "She reads a letter. The dog sleeps."
PETER = ["Peter", "reads", "every", "paper", "on", "markup"]
BATCH = ["batch", "text.txt", "gold.conllu", "records.jsonl", "-m", "collins.model", "-o", "shards", "--workers", "1"]


def read_json(path):
    return json.loads(path.read_text("utf-8"))


def plain(value):
    return json.loads(json.dumps(value))


def losses(old, new, place=""):
    """Where `new` no longer holds what `old` did. Objects may gain keys, and floats differ by rounding."""
    if isinstance(old, dict) and isinstance(new, dict):
        missing = [f"{place}/{key} is gone" for key in old if key not in new]
        return missing + [loss for key in old if key in new for loss in losses(old[key], new[key], f"{place}/{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [loss for index, one in enumerate(old) for loss in losses(one, new[index], f"{place}/{index}")]
    if isinstance(old, float) and isinstance(new, float) and math.isclose(old, new, rel_tol=1e-5, abs_tol=1e-7):
        return []
    return [] if type(old) is type(new) and old == new else [f"{place} was {old!r}, and is {new!r}"]


def lost_rows(old, new):
    """The rows of a report that are gone or out of order. It may gain rows, and columns at the right."""
    rows = [line.split() for line in new.splitlines()]
    lost = []
    for cells in filter(None, map(str.split, old.splitlines())):
        place = next((place for place, row in enumerate(rows) if row[: len(cells)] == cells), None)
        if place is None:
            lost.append(" ".join(cells))
        else:
            del rows[: place + 1]
    return lost


def of_sentence(sentence):
    names = ("words", "lemmas", "upos", "xpos", "feats", "heads", "labels", "text", "spans")
    seen = {name: getattr(sentence, name) for name in (*names, "head_probabilities", "log_probability")}
    return seen | {"conllu": sentence.to_conllu(), "brackets": sentence.to_brackets()}


def of_parser(parser):
    """This calls on each part of a model: tokenizer, tagger, lemmas, trees, labels, calibration and forest."""
    seen = {
        "system": parser.system,
        "parse": of_sentence(parser.parse(WORDS, confidence=True)),
        "given tags": parser.parse(WORDS, tags=TAGS).to_conllu() if parser.parse(WORDS).upos[0] != "_" else None,
        "text": [of_sentence(sentence) for sentence in parser(TEXT)],
        "new lemmas": parser.parse(["badotaki", "lisuduri"]).lemmas,
        "pipe": [sentence.to_conllu() for sentence in parser.pipe([PETER, ["Starý", "pes", "spí", "."]], threads=1)],
    }
    if parser.system not in ("mst", "malt"):
        seen["nbest"] = [[tree.heads, tree.log_probability] for tree in parser.nbest(WORDS, 3)]
        seen["governors"] = parser.governors(WORDS)
    return seen


def of_grammar(grammar):
    return {
        "count": grammar.count(PETER),
        "log_weight": grammar.log_weight(PETER),
        "trees": list(grammar.trees(PETER)),
        "governors": grammar.governors(PETER),
        "unknown_words": grammar.unknown_words(["Peter", "sings"]),
    }


def of_pipeline(nlp):
    return [
        [one.text, one.pos_, one.lemma_, one.dep_, one.head.i, one._.head_prob, one._.governors] for one in nlp(TEXT)
    ]


def observe(value):
    """Plain data about any public object."""
    import lexparse

    if isinstance(value, Path):  # a teacher with its encoder, which is opened only at the first sentence
        with patch.dict(os.environ, LEXPARSE_ENCODER=str(value)):
            return observe(lexparse.load(value / "teacher.model"))
    if isinstance(value, list):
        return [observe(one) for one in value]
    if isinstance(value, Exception):
        kinds = (lexparse.LexparseError, ValueError, ImportError)
        return {"message": str(value), "is": {kind.__name__: True for kind in kinds if isinstance(value, kind)}}
    if isinstance(value, lexparse.Governor | lexparse.ScoredTree):
        return plain(value._asdict())
    for kind, look in ((lexparse.Parser, of_parser), (lexparse.Grammar, of_grammar), (lexparse.Sentence, of_sentence)):
        if isinstance(value, kind):
            return plain(look(value))
    if hasattr(value, "parse_one"):
        return value.parse_one(PETER).pformat(margin=1000)
    return plain(of_pipeline(value))


def open_saved(path):
    import lexparse

    if path.suffix == ".gz":
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, path.stem).write_bytes(gzip.decompress(path.read_bytes()))
            return open_saved(Path(folder, path.stem))
    if path.suffix == ".encoder":
        return path
    if path.suffix == ".model":
        return lexparse.load(path)
    if path.suffix == ".json":
        return lexparse.load_grammar(INPUTS / "peter.cfg", lexicon=INPUTS / "peter.tsv", weights=path)
    if path.suffix == ".spacy":
        import spacy

        nlp = spacy.blank("en")
        nlp.add_pipe("lexparse").from_disk(path)
        return nlp
    return pickle.loads(path.read_bytes())


def run_commands(release, commands):
    """Each command's exit code and output. They share one child process, to be quick and to leave this one alone."""
    with tempfile.TemporaryDirectory() as folder:
        for path in (*INPUTS.iterdir(), *FIXTURES.glob("tiny.*"), *(release / "saved").glob("*.*")):
            if path.is_file():
                shutil.copy(path, folder)
        child = subprocess.run(
            [sys.executable, __file__], input=json.dumps(commands), cwd=folder, capture_output=True, encoding="utf-8"
        )
    assert child.returncode == 0, child.stderr
    return json.loads(child.stdout)


def _run_here(line):
    from click.testing import CliRunner
    from released_surface import main_command

    arguments = shlex.split(line)
    result = CliRunner().invoke(main_command(), arguments)
    content = result.stdout_bytes
    if "-o" in arguments and not result.exit_code:
        path = arguments[arguments.index("-o") + 1]
        content = Path(path).read_bytes()
        if path.endswith(".parquet"):  # its bytes belong to the version of Arrow
            from pyarrow import parquet

            table = parquet.read_table(path)
            types = {field.name: str(field.type) for field in table.schema}
            places = {name: place for place, name in enumerate(table.column_names)}
            content = json.dumps({"types": types, "places": places, "columns": table.to_pydict()}).encode()
        os.remove(path)
    return {"code": result.exit_code, "output": content.decode(), "errors": f"{result.stderr}{result.exception or ''}"}


if __name__ == "__main__":
    print(json.dumps({name: _run_here(line) for name, line in json.load(sys.stdin).items()}))
