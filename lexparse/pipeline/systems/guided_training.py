"""Training the guided system. It needs Numba, which parsing must not import."""

from collections.abc import Sequence

from lexparse.modelfile import Section
from lexparse.models.collins.model import CollinsModel, estimate_grammar
from lexparse.models.guide.estimate import estimate_guide
from lexparse.models.guide.shapes import SIZES
from lexparse.models.lemmas.lemmatizer import estimate_lemmas
from lexparse.models.tagsets.inventory import Inventory, estimate_inventory
from lexparse.pipeline.options import TrainingOptions
from lexparse.search.settings import NEVER
from lexparse.trees.treebank import Corpus
from lexparse.util.progress import progress_bar

_LEAST_CONTEXT_COUNT = 20  # beside the guide, rarer contexts add nothing but cache misses


def train_guided(corpus: Corpus, held_out: Sequence[Sequence[str]], options: TrainingOptions) -> Section:
    with progress_bar("Training", options.progress) as bar:

        def report(done: float, loss: float) -> None:
            bar.set_postfix_str(f"loss {loss:.2f}", refresh=False)
            bar.update(done - bar.n)

        parts = {
            "grammar": estimate_grammar(corpus, options.style, options.switches, _LEAST_CONTEXT_COUNT),
            "inventory": estimate_inventory(corpus.words.tags),
        }
        inventory = Inventory(parts["inventory"])
        if lemmas := estimate_lemmas(corpus, inventory):
            parts["lemmas"] = lemmas
        size = SIZES[options.size]
        size = size._replace(epochs=options.epochs) if options.epochs else size.suited_to(len(corpus.heads))
        parts["guide"] = estimate_guide(corpus, CollinsModel(parts["grammar"]), inventory, size, options.seed, report)
    return Section({"grammar_weight": 0, "repair_margin": NEVER, "threshold": size.threshold}, {}, parts)
