"""The user's job, beside spaCy and UDPipe: raw text that the model has not learned from, file to file, on one thread.

lexparse is timed as a whole process, with start-up and writing. A peer is timed without loading, reading or writing,
and on an evenly spread share of the same paragraphs, since it would take minutes for all. Speeds count the words that
lexparse finds, for the peers too. Each round runs every parser once, and the medians count.
"""

import json
import re
import subprocess
import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import lexparse
from benchmarks.common import BUILD, Treebank, arguments, bare_conllu, peer_models, print_table, sentences_of, treebanks
from benchmarks.processes import in_turns, run_command, word_count
from benchmarks.unseen_text import share_of, unseen_text
from lexparse.models.guide._encoder import simd_paths
from lexparse.pipeline.engine import load_pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.tasks.timing import processor, stage_microseconds

OUTPUT = BUILD / "parsed.conllu"
OFFICIAL = "en_core_web_sm"


class Speed(NamedTuple):
    words_per_second: float
    megabytes: float


class Peer(NamedTuple):
    name: str
    settings: list[str]  # as run_peer.py names them; the fastest counts
    model: Path | str
    python: str = sys.executable

    def run(self, setting: str, source: Path) -> dict[str, float]:
        command = [self.python, Path(__file__).with_name("run_peer.py"), setting, self.model, source, OUTPUT]
        return json.loads(subprocess.check_output(command))


def peers_of(treebank: Treebank, official_python: str | None) -> list[Peer]:
    trained = peer_models(treebank)
    peers = [Peer("udpipe", ["udpipe"], trained["udpipe"])] if "udpipe" in trained else []
    peers += [Peer("spacy", ["spacy", "spacy-blis"], trained["spacy"])] if "spacy" in trained else []
    if official_python and treebank.name != "cs-fictree":
        peers.append(Peer(OFFICIAL, ["spacy", "spacy-blis"], OFFICIAL, official_python))
    return peers


def speeds(models: list[str], peers: list[Peer], text: Path, options: Namespace) -> dict[str, list[Speed]]:
    """Time each parser in each round. Of a peer's settings, the one with the best median is returned."""
    share, counts = share_of(text, options.peer_share), {}
    for source in (text, share):
        run_command("parse", "-m", models[0], source, "-o", OUTPUT)
        counts[source] = word_count(OUTPUT)
    print(f"\nlexparse reads {counts[text]:,} words of {text}, and the peers {counts[share]:,} of them.")

    def own(model: str) -> Speed:
        usage = run_command("parse", "-m", model, text, "-o", OUTPUT, "--threads", 1)
        return Speed(counts[text] / getattr(usage, options.clock), usage.megabytes)

    def other(peer: Peer, setting: str) -> Speed:
        timing = peer.run(setting, share)
        return Speed(counts[share] / timing[options.clock], timing["megabytes"])

    runs: dict[str, Callable[[], Speed]] = {model: partial(own, model) for model in models}
    runs |= {f"{peer.name} {setting}": partial(other, peer, setting) for peer in peers for setting in peer.settings}
    results = in_turns(runs, options.rounds)
    for peer in peers:
        results[peer.name] = max((results.pop(f"{peer.name} {setting}") for setting in peer.settings), key=median_speed)
    return results


def median_speed(rounds: list[Speed]) -> float:
    return median(speed.words_per_second for speed in rounds)


def accuracies(treebank: Treebank, models: list[str], peers: list[Peer]) -> dict[str, dict[str, float]]:
    """Score each parser on the treebank's own words. The official spaCy model has other labels, and gets no score."""
    words, found = BUILD / "once.conllu", {}
    words.write_bytes(bare_conllu(sentences_of(treebank.gold)))
    runs: dict[str, Callable[[], object]] = {
        model: partial(run_command, "parse", "-m", model, words, "-o", OUTPUT) for model in models
    }
    runs |= {peer.name: partial(peer.run, peer.settings[0], words) for peer in peers if peer.name != OFFICIAL}
    for name, run in runs.items():
        run()
        scores = lexparse.evaluate(treebank.gold, OUTPUT)
        found[name] = {"UAS": scores["uas"], "LAS": scores["las"]}
    return found


def compare(treebank: Treebank, models: list[str], text: Path, options: Namespace) -> list[dict[str, Any]]:
    peers = peers_of(treebank, options.official_spacy)
    results = speeds(models, peers, text, options)
    scores = accuracies(treebank, models, peers) if options.accuracy else {}
    rows = []
    for name, rounds in results.items():
        row = {"parser": f"lexparse {Path(name).stem}" if name in models else name} | scores.get(name, {})
        row |= {"words/s": median_speed(rounds), "MB": median(speed.megabytes for speed in rounds)}
        for peer in peers if name in models else ():
            pairs = zip(rounds, results[peer.name], strict=True)
            row[f"× {peer.name}"] = median(own.words_per_second / other.words_per_second for own, other in pairs)
        rows.append(row)
    return rows


def peak_rate(simd: str) -> float | None:
    """Return a core's most 8-bit multiply-adds a second, in billions: two vectors a cycle. Known for x86 Linux only."""
    details, vector_bytes = Path("/proc/cpuinfo"), {"avx2": 32, "avx512": 64, "vnni": 64}.get(simd)
    clock = re.search(r"cpu MHz\s*: ([\d.]+)", details.read_text()) if details.exists() else None
    return 2 * vector_bytes * float(clock[1]) / 1e3 if clock and vector_bytes else None


def stages(model: str, text: Path) -> dict[str, object]:
    """Split a word's time into stages, and work out the rate of the network's arithmetic."""
    pipeline = load_pipeline(model)
    times = stage_microseconds(pipeline, text, None, ParseOptions())
    network = getattr(pipeline.system, "network", None)
    rate = network and network.multiply_adds / times["network"] / 1e3
    peak = network and peak_rate(network.simd)
    figures = {"network, G multiply-adds/s": rate, "% of the peak at the nominal clock": peak and 100 * rate / peak}
    return {"model": Path(model).stem} | times | figures


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--model", action="append", help="for English or for --gold; the starter by default")
    parser.add_argument("--czech-model", action="append", help="to time on Czech novels, beside UDPipe")
    parser.add_argument("--official-spacy", metavar="PYTHON", help=f"an interpreter that has spaCy with {OFFICIAL}")
    parser.add_argument("--text", type=Path, help="your own raw text, with blank lines between its paragraphs")
    parser.add_argument("--words", type=int, default=1_000_000)
    parser.add_argument("--peer-share", type=float, default=0.05, help="of the paragraphs, which the peers read")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--clock", choices=("seconds", "processor_seconds"), default="seconds")
    parser.add_argument("--no-accuracy", dest="accuracy", action="store_false")
    parser.add_argument("--plot", type=Path, help="draw speed against accuracy into this file")
    options = parser.parse_args()
    results, data = {}, options.shared / "data"
    for treebank in treebanks(options):
        is_czech = treebank.name == "cs-fictree"
        if not (models := options.czech_model if is_czech else options.model or ["starter"]):
            continue
        sources = (data / "raw-cs", None) if is_czech else (data / "raw-en", data / "silver-en")
        text = options.text or unseen_text(*sources, options.words)
        rows = compare(treebank, models, text, options)
        print_table(f"{treebank.name}, on {processor()} with {simd_paths()[0]}", rows)
        print_table("Microseconds a word", [stages(model, share_of(text, options.peer_share)) for model in models])
        results[treebank.name] = [row for row in rows if "LAS" in row]
    if options.plot and options.accuracy:
        from benchmarks.plot import draw

        draw(results, options.plot)


if __name__ == "__main__":
    main()
