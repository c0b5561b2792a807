"""lexparse and UDPipe at its defaults, both trained on the same 1,000 sentences. UDPipe takes ten minutes or so."""

from pathlib import Path

from ufal.udpipe import InputFormat, ProcessingError, Sentence, Sentences, Trainer

import lexparse
from benchmarks.common import BUILD, arguments, bare_conllu, print_table, sentences_of, treebanks
from benchmarks.run_peer import load_udpipe
from lexparse.io.formats.conll import batch_of_trees
from lexparse.training import read_trees
from lexparse.trees.style import detect_style
from lexparse.trees.treebank import Tag, Tree

SENTENCES = 1000


def with_tag_parts(tree: Tree) -> Tree:
    """UDPipe's parser reads UPOS and FEATS, so it gets a Prague tag's positions there."""
    return tree._replace(
        tags=[
            Tag(
                xpos[:2],
                xpos,
                "|".join(f"P{place}={letter}" for place, letter in enumerate(xpos[2:], 10) if letter != "-") or "_",
            )
            for _, xpos, _ in tree.tags
        ]
    )


def train_udpipe(trees: list[Tree], path: Path) -> None:
    style, reader, sentences = detect_style(trees), InputFormat.newConlluInputFormat(), Sentences()
    reader.setText(
        batch_of_trees(list(map(with_tag_parts, trees)) if style.trees == "prague" else trees, "").text.decode()
    )
    while reader.nextSentence(sentence := Sentence()):
        sentences.push_back(sentence)
    error, options = ProcessingError(), Trainer.DEFAULT if style.single_root else "single_root=0"
    model = Trainer.train("morphodita_parsito", sentences, Sentences(), Trainer.NONE, Trainer.DEFAULT, options, error)
    if error.occurred():
        raise SystemExit(error.message)
    path.write_bytes(model if isinstance(model, bytes) else model.encode(errors="surrogateescape"))


def main() -> None:
    for name, train, gold, *_ in treebanks(arguments(__doc__).parse_args()):
        trees = read_trees(train)
        trees = trees[:: max(1, len(trees) // SENTENCES)][:SENTENCES]
        subset, peer = BUILD / f"{name}.1000.conllu", BUILD / f"{name}.1000.udpipe"
        outputs = {parser: BUILD / f"{name}.1000.{parser}.conllu" for parser in ("udpipe", "lexparse")}
        subset.write_bytes(batch_of_trees(trees, "").text)
        if not peer.exists():
            train_udpipe(trees, peer)
        outputs["udpipe"].write_text(load_udpipe(str(peer))(bare_conllu(sentences_of(gold)).decode())[0], "utf-8")
        lexparse.train(subset).parse_files(gold, outputs["lexparse"])
        scores = {parser: lexparse.evaluate(gold, output) for parser, output in outputs.items()}
        print_table(
            name,
            [
                {"parser": parser} | {key: row[key] for key in ("uas", "las", "xpos", "lemma")}
                for parser, row in scores.items()
            ],
        )


if __name__ == "__main__":
    main()
