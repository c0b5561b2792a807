"""Builds the starter model from a folder of silver trees, or from raw text that a teacher labels first."""

import argparse
import csv
from collections.abc import Callable
from pathlib import Path

from lexparse.io.formats.conll import batch_of_trees
from lexparse.io.formats.sources import read_annotated
from lexparse.io.model_store import STARTER
from lexparse.modelfile import Section, read_model, write_model
from lexparse.models.tagsets.inventory import Inventory
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.provenance import scores_on
from lexparse.tasks.labelling import label_sample
from lexparse.training import read_trees
from lexparse.util.version import VERSION
from starter.calibration import calibrate
from starter.guide import samples, train_guide
from starter.lemmas import lemmatizer_section
from starter.tokenizer import starter_tokenizer

SOURCES = Path(__file__).with_name("sources.tsv")
OWN_TEXT = "written-for-lexparse"
NOTE = (
    "It learned from model-labelled trees alone. Their teacher was trained with FacebookAI/roberta-base (Liu and "
    "others; MIT) on UD English EWT (Silveira, Dozat, Manning and others; CC BY-SA 4.0), on whose training file the "
    "temperatures are fitted. The held-out scores are agreement with that teacher."
)
_FITTED_SHARE = 4  # every fourth sentence of the treebank is enough for four numbers


def source_of(path: Path) -> str:
    return path.name.partition(".")[0]


def credits(paths: list[Path], table: Path) -> dict[str, str]:
    """Return the credit and licence of each file's source. A source without them ends the build."""
    with table.open(encoding="utf-8") as stream:
        known = {row["source"]: f"{row['credit']} ({row['licence']})" for row in csv.DictReader(stream, delimiter="\t")}
    if unknown := [str(path) for path in paths if source_of(path) not in known]:
        raise SystemExit(f"{table}: give a credit and a licence for {', '.join(unknown)}")
    return {source_of(path): known[source_of(path)] for path in paths}


def kept(path: Path, make: Callable[[], Section]) -> Section:
    """Return the result of a long step from its file, which is made first if it is not there."""
    if not path.exists():
        write_model(make(), path)
    return read_model(path, lambda section: section)


def build(silver: list[Path], treebank: Path, work: Path, size: str, epochs: int) -> Section:
    """Train the guide and grammar, the tokenizer and the lemmatizer; then fit the confidences."""
    stand_in, held_out = samples(silver)
    model = kept(work / f"guide-{size}-{epochs}.section", lambda: train_guide(silver, stand_in, held_out, size, epochs))
    own = [path for path in silver if source_of(path) == OWN_TEXT]
    others = [path for path in silver if path not in own]
    trees = (read_annotated(paths) for paths in (others, own, [treebank]))
    model.parts["tokenizer"] = kept(work / "tokenizer.section", lambda: starter_tokenizer(*trees))
    inventory = Inventory(model.parts["inventory"])
    model.parts["lemmas"] = kept(work / "lemmas.section", lambda: lemmatizer_section(silver, inventory))
    calibrate(model, held_out, batch_of_trees(read_trees(treebank)[::_FITTED_SHARE], treebank.name))
    model.values["about"] |= {"version": VERSION, "held_out": scores_on(Pipeline(model), [held_out])}
    return model


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m starter.build", description=__doc__)
    parser.add_argument("folder", type=Path, help="a file for each source: of silver trees, or with --teacher of text")
    parser.add_argument("treebank", type=Path, help="the training file of UD English EWT")
    parser.add_argument("--teacher", type=Path, help="label a sample of the text with this model")
    parser.add_argument("--words", type=int, default=5_000_000, help="of that sample")
    parser.add_argument("--sources", type=Path, default=SOURCES, help="the table of credits and licences")
    parser.add_argument("--size", default="medium")
    parser.add_argument("--epochs", type=int, default=12)
    parser.add_argument("--work", type=Path, default=Path("build/starter"), help="keeps each finished step")
    parser.add_argument("-o", "--output", type=Path, default=STARTER)
    options = parser.parse_args()

    files = sorted(path for path in options.folder.iterdir() if not path.name.startswith("."))
    licences = credits(files, options.sources)
    options.work.mkdir(parents=True, exist_ok=True)
    if options.teacher:
        files = label_sample(options.teacher, files, options.work / "silver", options.words, progress=True)
    model = build(files, options.treebank, options.work, options.size, options.epochs)
    about = {"command": "python -m starter.build", "trained_on": list(licences), "licences": licences, "note": NOTE}
    model.values["about"] |= about
    write_model(model, options.output)


if __name__ == "__main__":
    main()
