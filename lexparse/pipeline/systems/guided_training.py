"""Training the guided system. It needs Numba, which parsing must not import."""

from collections.abc import Sequence
from itertools import compress

from lexparse.modelfile import Section
from lexparse.models.collins.estimate import estimate_grammar
from lexparse.models.collins.model import CollinsModel
from lexparse.models.guide.additions import shared_encoder
from lexparse.models.guide.choices import gold_passage, list_choices
from lexparse.models.guide.estimate import guide_section
from lexparse.models.guide.examples import Examples
from lexparse.models.guide.inputs import Input, StateInput, VectorInput
from lexparse.models.guide.learning import Learner
from lexparse.models.guide.recipe import recipe_for
from lexparse.models.guide.shapes import SIZES
from lexparse.models.guide.silver import SilverReader
from lexparse.models.lemmas.estimate import estimate_lemmas
from lexparse.models.pretrained.encoder import PretrainedEncoder
from lexparse.models.pretrained.hub import locate
from lexparse.models.pretrained.stored_states import stored_states
from lexparse.models.pretrained.vectors import load_vectors
from lexparse.models.tagsets.inventory import Inventory, estimate_inventory
from lexparse.pipeline.options import TrainingOptions
from lexparse.pipeline.systems.base import Trained
from lexparse.search.settings import NEVER
from lexparse.trees.treebank import Corpus
from lexparse.util.files import FilePath, public_name
from lexparse.util.progress import progress_bar

LEAST_CONTEXT_COUNT = 20  # beside the guide, rarer contexts add nothing but cache misses
_SCORINGS = 20  # of the held-out trees, in a run
_MOST_VECTORS, _MOST_VECTOR_BYTES = 150_000, 11_000_000  # in the model file


def train_guided(corpus: Corpus, held_out: Sequence[Sequence[str]], options: TrainingOptions) -> Trained:
    encoder = _open_encoder(options.encoder) if options.encoder else None
    parts = {
        "grammar": estimate_grammar(corpus, options.style, options.switches, LEAST_CONTEXT_COUNT),
        "inventory": estimate_inventory(corpus.words.tags),
    }
    grammar, inventory = CollinsModel(parts["grammar"]), Inventory(parts["inventory"])
    choices = list_choices(corpus, grammar, inventory)
    reader = SilverReader(choices, grammar.tagset, inventory, options.style.single_root, held_out, options.heads)
    silver = (passage for path in options.silver for passage in reader.passages(path))
    scored = reader.scored(options.held_out) if options.held_out else None
    examples = Examples(gold_passage(corpus, choices, grammar, inventory, options.guesses), silver, scored)
    size = SIZES[options.size].suited_to(examples.word_count, encoder is not None)
    size = size._replace(epochs=options.epochs or size.epochs)

    inputs: list[Input] = []
    outside_words: Sequence[str] = ()
    if options.vectors:
        most_rows = min(_MOST_VECTORS, _MOST_VECTOR_BYTES // (2 * size.units))
        vectors = load_vectors(options.vectors, list(compress(examples.strings, examples.form_counts)), most_rows)
        inputs.append(VectorInput(vectors, examples))
        outside_words = vectors.vocabulary.texts
    if encoder:
        inputs.append(
            StateInput(encoder, stored_states(encoder, examples.sentence, examples.offsets, options.progress))
        )
    recipe = recipe_for(size, examples)._replace(**options.recipe)
    learner = Learner(examples, choices, size, options.seed, inputs, recipe)
    run_with_progress(learner, options.progress)
    parts["guide"] = guide_section(learner)
    if lemmas := estimate_lemmas(corpus, inventory, reader.lemmas):
        parts["lemmas"] = lemmas
    values = {"grammar_weight": 0, "repair_margin": NEVER, "threshold": size.threshold, "narrowing": 0}
    about = {
        "silver_words": examples.word_count - examples.gold_words,
        "vectors": options.vectors and public_name(options.vectors),
    }
    return Trained(Section(values | {"about": about}, {}, parts), outside_words)


def _open_encoder(name: FilePath) -> PretrainedEncoder:
    checkpoint = locate(name, extra="encoder")
    return shared_encoder(checkpoint.name, checkpoint.revision, checkpoint.architecture.usual_layers)


def run_with_progress(learner: Learner, progress: bool) -> None:
    """Train. With `progress`, a bar shows the loss and, from time to time, the score on the held-out trees."""
    score, scorings = "", 0
    with progress_bar("Training", progress) as bar:

        def report(done: float, loss: float) -> None:
            nonlocal score, scorings
            if progress and int(done * _SCORINGS) > scorings:
                accuracy, scorings = learner.held_out_accuracy(), int(done * _SCORINGS)
                score = f", held-out UAS {accuracy.uas:.1f}, LAS {accuracy.las:.1f}" if accuracy else ""
            bar.set_postfix_str(f"loss {loss:.2f}{score}", refresh=False)
            if not bar.n:
                # Compiling the loops, and what a stopped run did, say nothing about the time that is left.
                bar.n = bar.last_print_n = bar.initial = done
                bar.unpause()
            bar.update(done - bar.n)

        learner.run(report)
