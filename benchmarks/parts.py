"""What the guide, the grammar and each search contribute to accuracy."""

import math
import time
from pathlib import Path

import lexparse
from benchmarks.common import BUILD, Treebank, arguments, model_of, print_table, treebanks
from lexparse.io.formats.conll import batch_of_trees
from lexparse.pipeline.engine import load_pipeline
from lexparse.pipeline.options import SEARCHES
from lexparse.training import read_trees

PAPERS_SYSTEMS = ("collins-baseline", "collins")


def scored(
    treebank: Treebank,
    name: str,
    model: Path,
    settings: dict[str, float],
    tags: str = "predict",
    search: str = "pruned",
) -> dict[str, object]:
    pipeline, output = load_pipeline(model), BUILD / "parts.conllu"
    pipeline.system.settings = pipeline.system.settings._replace(**settings)
    start = time.process_time()
    lexparse.Parser(pipeline).parse_files(treebank.gold, output, tags=tags, search=search, threads=1)
    seconds, scores = time.process_time() - start, lexparse.evaluate(treebank.gold, output)
    return {"parser": name, "tags": tags, "search": search, "UAS": scores["uas"], "LAS": scores["las"], "s": seconds}


def compare_searches(treebank: Treebank, longest: int, count: int | None) -> None:
    trees = [tree for tree in read_trees(treebank.gold) if len(tree.forms) <= longest][:count]
    short, batch = treebank._replace(gold=BUILD / "short.conllu"), batch_of_trees(trees, "")
    short.gold.write_bytes(batch.text)
    rows = []
    for name in PAPERS_SYSTEMS:
        model = model_of(treebank, name)
        rows.append(scored(short, f"{name}, its pruner alone", model, {"grammar_weight": 0}, "given"))
        rows += [scored(short, name, model, {}, "given", search) for search in SEARCHES]
    print_table(f"{treebank.name}: {len(trees)} sentences of up to {longest} words, {batch.word_count} words", rows)


def compare_parts(treebank: Treebank) -> None:
    wide = {"threshold": 9, "floor": 16, "beam": 10, "tag_beam": 6, "supertag_beam": 8}
    wide |= {"narrowing": 0, "work_limit": math.inf}
    guided, baseline, collins = (model_of(treebank, name) for name in ("default", *PAPERS_SYSTEMS))
    rows = [
        *(scored(treebank, "collins-baseline", baseline, {}, tags) for tags in ("given", "predict")),
        *(scored(treebank, "collins", collins, {}, tags) for tags in ("given", "predict")),
        scored(treebank, "collins, its pruning model alone", collins, {"grammar_weight": 0}, "given"),
        scored(treebank, "guide alone", guided, {"grammar_weight": 0, "repair_margin": math.inf}),
        scored(treebank, "guide × grammar", guided, {"repair_margin": math.inf}),
        scored(treebank, "guide × grammar, crossing arcs", guided, {}),
        scored(treebank, "the same, pruned at 9 nats", guided, wide),
        scored(treebank, "guide × grammar, crossing arcs", guided, {}, "given"),
    ]
    print_table(treebank.name, rows)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument(
        "--exhaustive", type=int, metavar="N", help="compare the searches, on sentences of up to N words"
    )
    parser.add_argument("--first", type=int, metavar="N", help="and only on the first N of those")
    options = parser.parse_args()
    for treebank in treebanks(options):
        if options.exhaustive:
            compare_searches(treebank, options.exhaustive, options.first)
        else:
            compare_parts(treebank)


if __name__ == "__main__":
    main()
