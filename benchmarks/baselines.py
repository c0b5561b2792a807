"""The accuracy of the baseline parsers from bare words: alone, with other options, stacked and in a vote."""

import lexparse
from benchmarks.common import BUILD, arguments, bare_conllu, model_of, print_table, sentences_of, treebanks
from lexparse.tasks.voting import vote

VOTERS = [("malt",), ("mst",), ("collins",)]  # the order breaks ties
OTHERS = [
    ("mst", "--projective"),
    ("malt", "--oracle=eager"),
    ("malt", "--beam=1"),
    ("mst", "--stack=malt"),
    ("malt", "--stack=mst"),
]


def main() -> None:
    for treebank in treebanks(arguments(__doc__).parse_args()):
        words, outputs = BUILD / "words.conllu", {}
        words.write_bytes(bare_conllu(sentences_of(treebank.gold)))
        for variant in (*VOTERS, *OTHERS):
            output = outputs[" ".join(variant)] = BUILD / f"{treebank.name}.{''.join(variant)}.conllu"
            lexparse.load(model_of(treebank, *variant)).parse_files(words, output)
        outputs["vote"] = BUILD / f"{treebank.name}.vote.conllu"
        vote([outputs[name] for (name,) in VOTERS], outputs["vote"])
        scores = {name: lexparse.evaluate(treebank.gold, output) for name, output in outputs.items()}
        print_table(treebank.name, [{"": name, "UAS": own["uas"], "LAS": own["las"]} for name, own in scores.items()])
        best = max((name for (name,) in VOTERS), key=lambda name: scores[name]["uas"])
        test = lexparse.evaluate(treebank.gold, outputs["vote"], against=outputs[best])["against"]["uas"]
        print_table(f"The vote against {best}, in UAS", [test])


if __name__ == "__main__":
    main()
