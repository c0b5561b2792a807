"""The future work of Collins et al. (1999): each switch alone in the full grammar, under the beam, with gold tags."""

import time

from benchmarks.common import arguments, print_table, treebanks
from lexparse.evaluation.significance import paired_bootstrap
from lexparse.models.tagsets.reductions import with_chosen_tagset
from lexparse.search.settings import BEAM
from lexparse.tasks.experiments.plan import Trial
from lexparse.tasks.experiments.trials import Material, run_trial
from lexparse.training import read_trees
from lexparse.trees.style import detect_style
from lexparse.trees.switches import FUTURE_WORK, Switches
from lexparse.trees.treebank import Corpus

# Fields are meant for tags that are too many to be learned whole: here gender, number and case.
RICH_TAGS = "positions:1,3,4,5"


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--longest", type=int, default=100, metavar="N", help="score sentences of up to N words")
    options = parser.parse_args()
    for name, train, gold, *_ in treebanks(options):
        trees, dev = read_trees(train), [tree for tree in read_trees(gold) if len(tree.forms) <= options.longest]
        style = detect_style(trees)
        full = with_chosen_tagset(Switches(), style, Corpus(trees))
        grammars = {"the full grammar": full} | {switch: full.changed({switch: True}) for switch in FUTURE_WORK}
        if style.prague_tags:
            grammars[RICH_TAGS] = full.changed({"tagset": RICH_TAGS})
            grammars[f"{RICH_TAGS}, tag_fields"] = full.changed({"tagset": RICH_TAGS, "tag_fields": True})
        material, outcomes, rows = Material(style, {"gold": trees}, {"gold": dev}, {}, BEAM), [], []
        for grammar, switches in grammars.items():
            start = time.process_time()
            outcomes.append(outcome := run_trial(material, Trial(switches, ("gold", "given"))))
            row = {"grammar": grammar, "UAS": 100 * outcome.counts[:, 0].sum() / outcome.counts[:, 1].sum()}
            row |= {"fallbacks": outcome.fallbacks, "seconds": time.process_time() - start}
            rows.append(row | (paired_bootstrap(outcome.counts, outcomes[0].counts) if rows else {}))
        print_table(f"{name}: {len(dev)} sentences, {outcome.counts[:, 1].sum()} words", rows)


if __name__ == "__main__":
    main()
