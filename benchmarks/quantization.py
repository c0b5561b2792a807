"""What the integer network loses against the floating-point one, when each word simply takes its best head."""

import numpy as np

from benchmarks.common import arguments, print_table, treebanks
from lexparse.models.collins.estimate import estimate_grammar
from lexparse.models.collins.model import CollinsModel
from lexparse.models.guide import shapes
from lexparse.models.guide._encoder import Encoder, Network
from lexparse.models.guide.choices import gold_passage, list_choices
from lexparse.models.guide.estimate import guide_section
from lexparse.models.guide.examples import Examples
from lexparse.models.guide.learning import Learner
from lexparse.models.guide.network import Shard, encode
from lexparse.models.tagsets.inventory import Inventory, estimate_inventory
from lexparse.models.tagsets.reductions import with_chosen_tagset
from lexparse.training import read_trees
from lexparse.trees.batch import Forms
from lexparse.trees.style import detect_style
from lexparse.trees.switches import Switches
from lexparse.trees.treebank import Corpus
from lexparse.util._keymap import KeyMap


def best_arcs(projections: np.ndarray, table: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    width = len(table["root"])
    distances = shapes.DISTANCES * width

    def projection(number: int) -> np.ndarray:
        return projections[:, number * width : (number + 1) * width]

    words = np.arange(len(projections))
    buckets = shapes.BUCKETS[np.clip(words - words[:, None], -shapes.FARTHEST, shapes.FARTHEST) + shapes.FARTHEST]
    scores = projection(shapes.DEPENDENT) @ projection(shapes.HEAD).T - 1e9 * np.eye(len(words))
    scores += (
        projections[words[:, None], distances + buckets]
        + projections[words, distances + shapes.DISTANCE_WIDTH + buckets]
    )
    heads = np.column_stack([projections[:, distances + shapes.ROOT_DISTANCE], scores]).argmax(axis=1)
    pairs = np.maximum(
        projection(shapes.LABEL_DEPENDENT) + np.vstack([table["root"], projection(shapes.LABEL_HEAD)])[heads], 0
    )
    return heads, (pairs @ table["vectors"][: table["groups"][1]].T).argmax(axis=1)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--epochs", type=int, default=8)
    options = parser.parse_args()
    for name, train, gold, *_ in treebanks(options):
        corpus, scored = Corpus(read_trees(train)), Corpus(read_trees(gold))
        style, inventory = detect_style(corpus.trees), Inventory(estimate_inventory(corpus.words.tags))
        grammar = CollinsModel(estimate_grammar(corpus, style, with_chosen_tagset(Switches(), style, corpus)))
        choices = list_choices(corpus, grammar, inventory)
        examples = Examples(gold_passage(corpus, choices, grammar, inventory))
        learner = Learner(examples, choices, shapes.SIZES["default"]._replace(epochs=options.epochs), 0)
        learner.run(lambda done, loss: None)
        guide, weights, features = guide_section(learner), learner.weights, KeyMap(learner.keys).find(scored.keys)
        forms = Forms.of_strings(np.arange(len(scored.heads), dtype=np.int32), scored.words.forms)
        encoder = Encoder(Network(guide.parts["network"]), forms, scored.offsets)
        arcs = {"floats": [], "integers": []}
        for sentence, words in enumerate(np.split(features, scored.offsets[1:-1])):
            shard = Shard(np.array([0, len(words)], np.int32), words, None, None)
            states = encode(weights, learner.embeddings, shard).states
            arcs["floats"].append(best_arcs(states @ weights.projections + weights.projection_biases, guide.arrays))
            arcs["integers"].append(best_arcs(encoder.projections_array(sentence) / 256, guide.arrays))
        rows = []
        for kind, found in arcs.items():
            heads, labels = map(np.concatenate, zip(*found, strict=True))
            attached, labelled = heads == scored.heads, np.array(guide.values["labels"])[labels] == scored.words.labels
            rows.append({"network": kind, "UAS": 100 * attached.mean(), "LAS": 100 * (attached & labelled).mean()})
        print_table(name, rows)


if __name__ == "__main__":
    main()
