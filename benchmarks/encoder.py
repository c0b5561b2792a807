"""A pretrained encoder's speed against the whole of it in float32 PyTorch, and how closely the states agree.

Needs torch and transformers besides the extra `encoder`. Everything runs on one thread and is timed in CPU time.
"""

import argparse
import gzip
import random
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
import transformers

from lexparse.models.pretrained.checkpoint import Checkpoint
from lexparse.models.pretrained.encoder import PretrainedEncoder
from lexparse.models.pretrained.hub import locate
from lexparse.models.pretrained.pieces import PieceCutter

Sentences = list[list[str]]


def sample_sentences(path: Path, words: int) -> Sentences:
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    blocks = [[line.split("\t") for line in block.split("\n")] for block in content.decode().split("\n\n")]
    random.Random(0).shuffle(blocks)
    sentences: Sentences = []
    while blocks and sum(map(len, sentences)) < words:
        sentences.append([fields[1] for fields in blocks.pop() if fields[0].isdigit()])
    return [sentence for sentence in sentences if sentence]


class Reference:
    """The same pieces through transformers. Batches are as in a large, sorted corpus: they have no padding to speak of.

    A sample is too small for that, so its padding is counted, and the time is reduced in proportion.
    """

    def __init__(self, checkpoint: Checkpoint, layers: int, whole: bool) -> None:
        config = transformers.AutoConfig.from_pretrained(checkpoint.tokenizer_file.parent)
        if not whole:
            config.num_hidden_layers = layers
        self.model = transformers.AutoModel.from_pretrained(
            checkpoint.tokenizer_file.parent, config=config, dtype=torch.float32, use_safetensors=True
        ).eval()
        self.cutter, self.layers = PieceCutter(checkpoint, config.vocab_size, 32), layers
        self.pieces = self.padded_pieces = 0

    def ids(self, sentence: list[str]) -> list[int]:
        return [*self.cutter.opening, *(p for word in sentence for p in self.cutter.cut(word)), *self.cutter.closing]

    @torch.inference_mode()
    def states(self, sentences: Sentences) -> np.ndarray:
        rows = [torch.tensor(self.ids(sentence)) for sentence in sentences]
        padding = self.model.config.pad_token_id
        ids = torch.nn.utils.rnn.pad_sequence(rows, batch_first=True, padding_value=padding)
        self.pieces += sum(map(len, rows))
        self.padded_pieces += ids.numel()
        layers = self.model(ids, attention_mask=ids != padding, output_hidden_states=True).hidden_states
        mixed = torch.stack(layers[1 + self.layers // 2 : 1 + self.layers]).mean(0).numpy()
        words = []
        for sentence, pieces in zip(sentences, mixed, strict=True):
            bounds = np.cumsum([len(self.cutter.opening), *(len(self.cutter.cut(word)) for word in sentence)])
            words += [pieces[start:end].mean(axis=0) for start, end in zip(bounds, bounds[1:], strict=False)]
        return np.array(words)


def batches_of(sentences: Sentences, length: Callable[[list[str]], int], pieces: int = 384) -> list[Sentences]:
    batches: list[Sentences] = [[]]
    for sentence in sorted(sentences, key=length):
        if batches[-1] and (len(batches[-1]) + 1) * length(sentence) > pieces:
            batches.append([])
        batches[-1].append(sentence)
    return batches


def correlation(first: np.ndarray, second: np.ndarray) -> float:
    """The mean over dimensions, so that the few large ones do not hide the rest."""
    first, second = (states.astype(float) - states.mean(axis=0, dtype=float) for states in (first, second))
    return float(np.mean((first * second).mean(axis=0) / first.std(axis=0) / second.std(axis=0)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("encoder", help="a name on the Hugging Face hub, or a folder")
    parser.add_argument("treebank", type=Path, help="a CoNLL file, whose word forms are read")
    parser.add_argument("--words", type=int, default=2000)
    options = parser.parse_args()
    torch.set_num_threads(1)
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()

    checkpoint, start = locate(options.encoder), time.process_time()
    encoder = PretrainedEncoder(checkpoint)
    print(f"loaded in {time.process_time() - start:.1f} s")
    whole = Reference(checkpoint, encoder.layers, whole=True)
    runners = {
        "PyTorch, all layers": whole,
        f"PyTorch, {encoder.layers} layers": Reference(checkpoint, encoder.layers, whole=False),
        "lexparse, exact": PretrainedEncoder(checkpoint, exact=True),
        "lexparse": encoder,
    }
    batches = batches_of(sample_sentences(options.treebank, options.words), lambda words: len(whole.ids(words)))
    seconds, states = dict.fromkeys(runners, 0.0), {name: [] for name in runners}
    for runner in runners.values():
        runner.states([["Warm", "up"]])
    # They take turns, so that a slow spell of the machine falls on all alike.
    for batch in batches:
        for name, runner in runners.items():
            start = time.process_time()
            states[name].append(runner.states(batch))
            seconds[name] += time.process_time() - start
    for name, runner in runners.items():
        if isinstance(runner, Reference):
            seconds[name] *= runner.pieces / runner.padded_pieces

    truth, slowest = np.concatenate(states["PyTorch, all layers"]), seconds["PyTorch, all layers"]
    print(f"{len(truth)} words, {whole.pieces} pieces\n{'':20} words/s  ratio  correlation")
    for name, spent in seconds.items():
        agreement = correlation(truth, np.concatenate(states[name]))
        print(f"{name:20} {len(truth) / spent:7.0f} {slowest / spent:6.2f} {agreement:12.5f}")


if __name__ == "__main__":
    main()
