"""Records the installed release: `python tests/promises/record_release.py [NAME]`, by default under its version.

Run it once, on the commit that is released, after adding that release's new outputs and files below.
The records of an earlier release are never made again.
"""

import gzip
import json
import os
import pickle
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

import spacy
from released_records import BATCH, INPUTS, PETER, RELEASED, TEXT, WORDS, observe, open_saved, run_commands
from released_surface import command_surface, integration_surface, python_surface

import lexparse

sys.path.append(str(Path(__file__).parents[1]))
from tiny_encoder import make_tiny_encoder  # noqa: E402

SAMPLE = Path(lexparse.__file__).with_name("sample") / "english.conllu"
GRAMMAR = "--grammar peter.cfg --lexicon peter.tsv"
GUIDED = "-m guided.model"
SYSTEMS = ("guided", "collins", "collins-baseline", "mst", "malt")

# The name of a record says how it is compared: see `test_released_outputs.py`.
COMMANDS = {
    **{f"parse-{name}.conllu": f"parse -m {name}.model gold.conllu" for name in SYSTEMS},
    **{f"parse.{to}": f"parse {GUIDED} gold.conllu --to {to}" for to in ("conllx", "brackets")},
    "parse-parquet.json": f"parse {GUIDED} gold.conllu --confidence --to parquet -o out.parquet",
    "parse-phrases.brackets": "parse -m phrases.model gold.ptb --to brackets",
    "parse-text.conllu": f"parse {GUIDED} text.txt",
    "parse-lines.conllu": f"parse {GUIDED} --from lines peter.txt",
    "parse-tokens.conllu": f"parse {GUIDED} --from tokens peter.txt",
    "parse-given-tags.conllu": f"parse {GUIDED} gold.conllu --tags given",
    "parse-confidence.conllu": f"parse {GUIDED} gold.conllu --confidence",
    "parse-expected.conllu": f"parse {GUIDED} gold.conllu --decode expected",
    **{f"parse-nbest.{to}": f"parse {GUIDED} gold.conllu --nbest 2 --to {to}" for to in ("conllu", "conllx")},
    "parse-nbest.brackets": f"parse {GUIDED} gold.conllu --nbest 2 --to brackets",
    **{f"parse-skip.{to}": f"parse {GUIDED} bad.conllu --on-error skip --to {to}" for to in ("conllu", "brackets")},
    "parse-bad-input.txt": f"parse {GUIDED} bad.conllu",
    "parse-bad-flag.txt": f"parse {GUIDED} gold.conllu --nbest none",
    **{f"governors.{to}": f"governors {GUIDED} gold.conllu --to {to}" for to in ("table", "tsv", "jsonl")},
    **{f"governors-grammar.{to}": f"governors {GRAMMAR} peter.txt --to {to}" for to in ("table", "tsv", "jsonl")},
    "governors-labels.tsv": f"governors {GUIDED} gold.conllu --relations labels --to tsv",
    "governors-relations.tsv": f"governors {GRAMMAR} peter.txt --relations relations.tsv --to tsv",
    "forest-count.txt": f"forest {GRAMMAR} peter.txt --count",
    "forest-score.txt": f"forest {GRAMMAR} peter.txt --score",
    "forest-best.txt": f"forest {GRAMMAR} peter.txt --best 0",
    "estimate.json": f"estimate {GRAMMAR} peter.txt --weighting lexicalized -o out.json",
    **{f"convert.{to}": f"convert gold.conllu --to {to}" for to in ("conllu", "conllx", "brackets")},
    "convert-parquet.json": "convert gold.conllu --to parquet -o out.parquet",
    "convert-marked.brackets": "convert gold.conllu --to brackets --mark-heads",
    **{
        f"convert-{heads}.conllu": f"convert gold.ptb --to conllu --heads {heads}"
        for heads in ("collins", "penn2malt", "structural")
    },
    "convert-pml.conllu": "convert tiny.a --to conllu",
    **{
        f"{name}.{ending}": line + flag
        for ending, flag in (("report", ""), ("json", " --json"))
        for name, line in {
            "evaluate": "evaluate gold.conllu other.conllu",
            "evaluate-groups": "evaluate gold.conllu other.conllu --against gold.conllu"
            " --by genre --by file --by length --by label --by crossing",
            "evaluate-brackets": "evaluate gold.ptb other.ptb",
            "compare": "compare gold.conllu other.conllu",
            "stats": f"stats gold.conllu {GUIDED}",
            "experiment": "experiment gold.conllu gold.conllu --only unknown_words --tags gold --processes 1",
        }.items()
    },
    "evaluate-too-low.report": "evaluate gold.conllu other.conllu --min uas=100",
    **{f"show.{to}": f"show gold.conllu --first 1 --to {to}" for to in ("text", "svg", "html")},
    **{f"show-phrases.{to}": f"show gold.ptb --first 1 --to {to}" for to in ("text", "svg", "html")},
    **{f"show-parsed.{to}": f"show {GUIDED} gold.conllu --first 1 --to {to}" for to in ("text", "svg", "html")},
    "vote.conllu": "vote gold.conllu other.conllu other.conllu --weights 3,2,2",
    "trace-oracle.txt": "trace gold.conllu --oracle eager",
    "trace-model.txt": "trace -m malt.model gold.conllu",
    "templates.report": "templates",
    "cluster.tsv": "cluster gold.conllu --size 3",
    "bench.keys": f"bench {GUIDED} gold.conllu --rounds 1 --json",
    **{
        f"parse-{source}.{to}": f"parse {GUIDED} records.{source} --to {to}"
        for source in ("jsonl", "csv")
        for to in ("conllu", "jsonl", "csv", "vertical")
    },
    **{f"parse-text.{to}": f"parse {GUIDED} text.txt --to {to}" for to in ("jsonl", "csv", "vertical")},
    **{f"parse-confidence.{to}": f"parse {GUIDED} text.txt --confidence --to {to}" for to in ("jsonl", "csv")},
    "parse-documents.conllu": f"parse {GUIDED} --from documents peter.txt",
    "parse-fields.conllu": f"parse {GUIDED} records.csv --text-field text --id-field year --normalize",
    "parse-beam.conllu": "parse -m collins.model gold.conllu --search beam",
    "parse-raw.conllu": f"parse {GUIDED} gold.conllu --confidence --probabilities raw",
    **{f"convert.{to}": f"convert gold.conllu --to {to}" for to in ("jsonl", "csv", "vertical")},
    **{f"governors-sum.{to}": f"governors {GUIDED} gold.conllu --sum --to {to}" for to in ("table", "tsv", "jsonl")},
    "governors-records.csv": f"governors {GUIDED} records.csv --to csv",
    "governors-chunks.tsv": "governors -m phrases.model gold.ptb --chunks NP --to tsv",
    "info.keys": "info guided.model --json",
}


def write_json(path, value):
    """A line for each key of an object of objects."""

    def lines(entries):
        return ",\n".join(f"  {json.dumps(key)}: {json.dumps(one, ensure_ascii=False)}" for key, one in entries.items())

    parts = ",\n".join(f" {json.dumps(name)}: {{\n{lines(entries)}\n }}" for name, entries in value.items())
    path.write_text(f"{{\n{parts}\n}}\n", "utf-8")


def error_of(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except lexparse.LexparseError as error:
        return error
    raise AssertionError("no error")


def inflected_treebank(path):
    """Words of a made-up language, so many and so inflected that their lemmas are ranked."""
    rng, blocks = random.Random(0), []
    stems = ["".join(rng.choice("bdgklmnprst") + rng.choice("aeiou") for _ in range(2)) for _ in range(300)]
    for _ in range(800):
        noun, verb = rng.sample(stems, 2)
        first, second = ("".join(rng.choices(["ta", "ki", "du", "ri"], k=2)) for _ in range(2))
        blocks.append(
            f"1\t{noun}{first}\t{noun}\tNOUN\t_\t_\t2\tnsubj\t_\t_\n"
            f"2\t{verb}{second}\t{verb}\tVERB\t_\t_\t0\troot\t_\t_\n\n"
        )
    path.write_text("".join(blocks), "utf-8")
    return path


def save_teacher(folder, scratch):
    """A model that reads an encoder, in one folder with that encoder's files."""
    encoder = make_tiny_encoder(scratch / "encoder", [" ".join(WORDS), TEXT], width=16, layers=1, heads=2, words=20)
    shutil.copytree(encoder, folder)
    lexparse.train(SAMPLE, dev="gold.conllu", size="small", epochs=30, encoder=encoder).save(folder / "teacher.model")


def save_batch(release):
    with tempfile.TemporaryDirectory() as folder:
        for path in (*INPUTS.iterdir(), release / "saved" / "collins.model"):
            shutil.copy(path, folder)
        subprocess.run([sys.executable, "-m", "lexparse", *BATCH], cwd=folder, check=True)
        shutil.copytree(Path(folder, "shards"), release / "batch")


def save_files(folder, scratch):
    os.chdir(INPUTS)  # so that no file holds this folder's path
    small = {"templates": "templates.txt", "dev": "gold.conllu"}
    parsers = {
        "guided": lexparse.train(SAMPLE, dev="gold.conllu", size="small", epochs=60),
        "guided-phrases": lexparse.train(["gold.ptb", "other.ptb"] * 4, size="small", epochs=40),
        "collins": lexparse.train(SAMPLE, system="collins", dev="gold.conllu"),
        "collins-baseline": lexparse.train(SAMPLE, system="collins-baseline"),
        "mst": lexparse.train(SAMPLE, system="mst", **small),
        "malt": lexparse.train(SAMPLE, system="malt", **small),
        "stacked": lexparse.train(SAMPLE, system="mst", stack="malt", **small),
        "phrases": lexparse.train("gold.ptb", system="collins"),
        "prague": lexparse.train("prague.conllu", system="collins"),
        "narrowed": lexparse.train(SAMPLE, dev=[SAMPLE] * 4, epochs=60),
        "ranked-lemmas": lexparse.train(inflected_treebank(scratch / "inflected.conllu"), size="small", epochs=1),
    }
    save_teacher(folder / "tiny.encoder", scratch)
    for name, parser in parsers.items():
        parser.save(folder / f"{name}.model")
    for large in (folder / "stacked.model", folder / "ranked-lemmas.model"):  # mostly zeros
        large.with_suffix(".model.gz").write_bytes(gzip.compress(large.read_bytes(), mtime=0))
        large.unlink()
    grammar = lexparse.load_grammar("peter.cfg", lexicon="peter.tsv")
    for weighting in ("pcfg", "lexicalized"):
        weighted = grammar.estimate_from_sentences([PETER], weighting=weighting, iterations=2)
        weighted.save_weights(folder / f"weights-{weighting}.json")
    nlp = spacy.blank("en")
    nlp.add_pipe("lexparse").from_bytes((folder / "collins.model").read_bytes()).to_disk(folder / "component.spacy")
    nltk_parser = lexparse.nltk_parser  # imported first, since the patch forgets what is imported under it
    with patch.dict(sys.modules, nltk=None):
        missing_extra = error_of(nltk_parser, grammar)
    objects = {
        "parser-guided": parsers["guided"],
        "parser-collins": parsers["collins"],
        "parser-malt": parsers["malt"],
        "grammar": grammar,
        "grammar-weighted": weighted,
        "governors": parsers["guided"].governors(WORDS)[2],
        "scored-trees": list(grammar.trees(PETER)),
        "errors": [error_of(grammar.count, "one string"), error_of(parsers["guided"].parse, WORDS, decode="worst")],
        "missing-extra": missing_extra,
        "sentence-guided": parsers["guided"].parse(WORDS, confidence=True),
        "documents": list(parsers["guided"].documents([TEXT, None], ids=["a", "b"])),
        "sentence-mst": parsers["mst"].parse(WORDS, confidence=True),
        "sentences-malt": parsers["malt"](TEXT),
        "nltk-model": lexparse.nltk_parser(parsers["phrases"]),
        "nltk-grammar": lexparse.nltk_parser(grammar),
        "spacy-pipeline": nlp,
    }
    for name, value in objects.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(value, protocol=4))


def record(release):
    for name in ("saved", "outputs"):
        (release / name).mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        save_files(release / "saved", Path(scratch))
    save_batch(release)
    seen = {path.name: {"seen": observe(open_saved(path))} for path in sorted((release / "saved").iterdir())}
    write_json(release / "saved.json", seen)
    results = run_commands(release, COMMANDS)
    for name, result in results.items():
        (release / "outputs" / name).write_bytes(result["output"].encode())
        if result["code"]:
            print(f"{name}: exit code {result['code']}: {result['errors']}")
    commands = {name: {"line": line, "code": results[name]["code"]} for name, line in COMMANDS.items()}
    write_json(release / "outputs.json", {"commands": commands})
    surface = {"python": python_surface(), "commands": command_surface()}
    write_json(
        release / "surface.json", surface | {"integrations": integration_surface(release / "saved/guided.model")}
    )


if __name__ == "__main__":
    target = RELEASED / (sys.argv[1] if sys.argv[1:] else lexparse.__version__)
    if target.exists():
        sys.exit(f"{target.name} is recorded already, and its records never change")
    try:
        record(target)
    except BaseException:
        shutil.rmtree(target)
        raise
