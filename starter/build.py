"""Rebuilds the starter model: python -m starter.build [--teacher MODEL]"""

import argparse
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import lexparse
from lexparse.io.model_store import STARTER
from lexparse.modelfile import write_model
from lexparse.parser import pipeline_of
from lexparse.pipeline.engine import load_pipeline
from lexparse.util.files import open_output
from starter.corrections import corrected
from starter.tokens import tokenized

FOLDER = Path(__file__).parent
TREES = FOLDER / "trees.conllu.gz"
ABOUT = {
    "command": "python -m starter.build",
    "trained_on": ["starter/trees.conllu.gz"],
    "licences": {"starter/trees.conllu.gz": "MIT"},
    "note": (
        "Text that language models wrote for lexparse. Its trees are model-labelled, by a teacher trained with "
        "FacebookAI/roberta-base on UD English EWT (Silveira, Dozat, Manning and others; CC BY-SA 4.0). "
        "The held-out scores are agreement with that teacher."
    ),
}


def faulty_sentences(path: Path) -> set[str]:
    """The ids of those in which the UD validator finds an error."""
    command = [Path(sys.executable).with_name("udvalidate"), "--lang=en", "--no-warnings", "--max-err=0"]
    report = subprocess.run([*command, path], capture_output=True, encoding="utf-8")
    ids = set(re.findall(r"^\[Line \d+ Sent ([^\] ]+)", report.stdout + report.stderr, re.MULTILINE))
    if report.returncode and not ids:
        raise SystemExit(report.stderr)
    return ids


def label(teacher: Path, work: Path) -> None:
    pipeline = load_pipeline(teacher)
    words, parsed, trees = (work / f"{name}.conllu" for name in ("words", "parsed", "trees"))
    words.write_text("".join(tokenized(pipeline, path) for path in sorted(FOLDER.glob("text/*.txt"))), "utf-8")
    lexparse.Parser(pipeline).parse_files(words, parsed)
    sentences = [corrected(sentence) + "\n\n" for sentence in parsed.read_text("utf-8").strip().split("\n\n")]
    trees.write_text("".join(sentences), "utf-8")

    # What is still wrong, mostly a verb with two subjects or objects, has no mechanical cure.
    faulty, kept, openings = faulty_sentences(trees), [], ""
    for sentence in sentences:
        opening, mark, rest = sentence.partition("# sent_id = ")
        openings = opening if "newdoc" in opening else openings or opening  # those of a faulty one pass to the next
        if rest.partition("\n")[0] not in faulty:
            kept.append(openings + mark + rest)
            openings = ""
    print(f"Left out {len(faulty)} of {len(sentences)} sentences", file=sys.stderr)
    with open_output(TREES) as stream:
        stream.write("".join(kept).encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--teacher", type=Path, help="label the text again with this model first")
    if teacher := parser.parse_args().teacher:
        with TemporaryDirectory() as work:
            label(teacher, Path(work))
    model = pipeline_of(lexparse.train(TREES, epochs=26, progress=True)).model
    model.values["about"] |= ABOUT
    write_model(model, STARTER)


if __name__ == "__main__":
    main()
