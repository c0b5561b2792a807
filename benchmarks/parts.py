"""What the guide, the grammar and pruning each contribute to accuracy."""

import math
from pathlib import Path

import lexparse
from benchmarks.common import BUILD, Treebank, arguments, model_of, print_table, treebanks
from lexparse.io.formats.conll import batch_of_trees
from lexparse.pipeline.engine import load_pipeline
from lexparse.training import read_trees


def scored(
    treebank: Treebank,
    name: str,
    model: Path,
    settings: dict[str, float],
    tags: str = "predict",
    exhaustive: bool = False,
) -> dict[str, object]:
    pipeline, output = load_pipeline(model), BUILD / "parts.conllu"
    pipeline.system.settings = pipeline.system.settings._replace(**settings)
    lexparse.Parser(pipeline).parse_files(treebank.gold, output, tags=tags, exhaustive=exhaustive)
    scores = lexparse.evaluate(treebank.gold, output)
    return {"parser": name, "tags": tags, "UAS": scores["uas"], "LAS": scores["las"]}


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--exhaustive", type=int, metavar="N", help="also parse sentences of up to N words unpruned")
    options = parser.parse_args()
    wide = {"threshold": 9, "floor": 16, "beam": 10, "tag_beam": 6, "supertag_beam": 8}
    for treebank in treebanks(options):
        guided, collins, baseline = (model_of(treebank, name) for name in ("default", "collins", "collins-baseline"))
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
        if options.exhaustive:
            trees = [tree for tree in read_trees(treebank.gold) if len(tree.forms) <= options.exhaustive]
            short, batch = treebank._replace(gold=BUILD / "short.conllu"), batch_of_trees(trees, "")
            short.gold.write_bytes(batch.text)
            rows = [
                scored(short, name + ", exhaustive" * exhaustive, model, {}, "given", exhaustive)
                for name, model in (("collins-baseline", baseline), ("collins", collins))
                for exhaustive in (False, True)
            ]
            print_table(f"{batch.word_count} words in sentences of up to {options.exhaustive}", rows)


if __name__ == "__main__":
    main()
