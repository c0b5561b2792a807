import hashlib
import json
import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import accumulate, pairwise

import numpy as np
import pytest
from scipy.special import erf, softmax
from tiny_encoder import make_tiny_encoder, part_name, write_safetensors

from lexparse.errors import LexparseError, OptionError
from lexparse.models.pretrained.architecture import Affine
from lexparse.models.pretrained.encoder import PretrainedEncoder
from lexparse.models.pretrained.hub import locate
from lexparse.models.pretrained.pieces import PieceCutter
from lexparse.models.pretrained.quantization import IntegerLinears, quantize_weights
from lexparse.models.pretrained.tensors import map_tensors
from lexparse.models.pretrained.windows import cover

TEXTS = ["the dog saw a cat , and the cat ran .", "she reads žluté books", "dogs bark"]
SENTENCES = [text.split() for text in [*TEXTS, "unread cats bored the bookends .", "a"]]
TABLE = "embeddings.word_embeddings.weight"
ACTIVATIONS = {
    "gelu": lambda x: x * (1 + erf(x / 2**0.5)) / 2,
    "gelu_new": lambda x: x * (1 + np.tanh((2 / np.pi) ** 0.5 * (x + 0.044715 * x**3))) / 2,
    "relu": lambda x: np.maximum(x, 0),
}
COMMIT = "1" * 40


@pytest.fixture
def folder(tmp_path):
    return make_tiny_encoder(tmp_path / "tiny", TEXTS)


def tensors_of(folder):
    return {name: tensor.copy() for name, tensor in map_tensors(folder / "model.safetensors").items()}


def edit(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def cutter_of(folder):
    checkpoint = locate(folder)
    return PieceCutter(checkpoint, len(checkpoint.input_table()), 8)


def correlation(first, second):
    return np.mean([np.corrcoef(one, other)[0, 1] for one, other in zip(first.T, second.T, strict=True)])


def reference(folder, sentence, layers=(2,)):
    """The words' states, from a transformer written as in the textbook."""
    tensors, config = tensors_of(folder), json.loads((folder / "config.json").read_text())
    family, activation = config["model_type"], ACTIVATIONS[config.get("hidden_act", "gelu")]

    def linear(x, name):
        return x @ tensors[f"{name}.weight"].T + tensors[f"{name}.bias"]

    def norm(x, name):
        x = (x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, keepdims=True)
        return x * tensors[f"{name}.weight"] + tensors[f"{name}.bias"]

    words = list(map(cutter_of(folder).cut, sentence))
    pieces = [0, *(piece for word in words for piece in word), 2]
    x = tensors[TABLE][pieces].astype(float)
    x += tensors["embeddings.position_embeddings.weight"][2 * ("roberta" in family) :][: len(x)]
    x += tensors.get("embeddings.token_type_embeddings.weight", [0])[0]
    states = [norm(x, "embeddings.LayerNorm")]
    for layer in range(max(layers)):
        x, name = states[-1], lambda part, layer=layer: part_name(family, layer, part)
        heads = zip(*(np.hsplit(linear(x, name(part)), 4) for part in ("query", "key", "value")), strict=True)
        mixed = np.hstack([softmax(q @ k.T / q.shape[1] ** 0.5, axis=1) @ v for q, k, v in heads])
        x = norm(x + linear(mixed, name("mix")), name("first_norm"))
        states.append(norm(x + linear(activation(linear(x, name("up"))), name("down")), name("second_norm")))
    mean = np.mean([states[layer] for layer in layers], axis=0)
    return np.array([mean[start:end].mean(axis=0) for start, end in pairwise(accumulate([1, *map(len, words)]))])


@pytest.mark.parametrize("family", ["bert", "distilbert", "roberta", "xlm-roberta"])
def test_states_are_those_of_a_plain_transformer(tmp_path, family):
    folder = make_tiny_encoder(tmp_path, TEXTS, family=family)
    expected = np.vstack([reference(folder, sentence) for sentence in SENTENCES])
    exact, fast = (PretrainedEncoder(locate(folder), exact=exact).states(SENTENCES) for exact in (True, False))
    assert exact.dtype == fast.dtype == np.float16
    np.testing.assert_allclose(exact, expected, atol=0.003)
    np.testing.assert_allclose(fast, expected, atol=0.15)
    assert correlation(fast, expected) > 0.999


@pytest.mark.parametrize("activation", ["gelu_new", "relu"])
def test_other_activations(folder, activation):
    edit(folder / "config.json", hidden_act=activation)
    states = PretrainedEncoder(locate(folder), exact=True).states(SENTENCES[:1])
    np.testing.assert_allclose(states, reference(folder, SENTENCES[0]), atol=0.003)


@pytest.mark.parametrize(("asked", "mixed"), [(None, (5, 6, 7, 8)), (1, (1,)), (5, (3, 4, 5))])
def test_the_upper_half_of_the_layers_that_run_is_used(tmp_path, asked, mixed):
    encoder = PretrainedEncoder(locate(make_tiny_encoder(tmp_path, TEXTS, layers=12)), asked, exact=True)
    assert (encoder.layers, encoder.width) == (mixed[-1], 32)
    np.testing.assert_allclose(encoder.states(SENTENCES[:1]), reference(tmp_path, SENTENCES[0], mixed), atol=0.003)


@pytest.mark.parametrize("layers", [0, 4])
def test_layers_that_do_not_exist(folder, layers):
    with pytest.raises(OptionError, match="has 3 layers"):
        PretrainedEncoder(locate(folder), layers)


@pytest.mark.parametrize("exact", [True, False])
def test_states_depend_on_neither_the_batch_nor_other_threads(folder, exact):
    random, words = np.random.default_rng(0), sum(SENTENCES, [])
    sentences = [random.choice(words, length).tolist() for length in random.integers(0, 50, 60)]
    encoder = PretrainedEncoder(locate(folder), exact=exact)
    with ThreadPoolExecutor(4) as pool:
        alone = np.vstack(list(pool.map(lambda sentence: encoder.states([sentence]), sentences)))
    np.testing.assert_allclose(encoder.states(sentences), alone, atol=0.003 if exact else 0.05)


def test_more_sentences_than_are_sorted_at_once_keep_their_order(folder):
    encoder = PretrainedEncoder(locate(folder), exact=True)
    np.testing.assert_allclose(
        encoder.states(SENTENCES * 250), np.tile(encoder.states(SENTENCES), (250, 1)), atol=0.003
    )
    assert encoder.states([]).shape == encoder.states([[]]).shape == (0, 32)


def test_a_long_sentence_is_read_in_overlapping_windows(tmp_path):
    folder = make_tiny_encoder(tmp_path, TEXTS, family="roberta", window=18)
    sentence = np.random.default_rng(0).choice(["the", "dog", "saw", "cat", "ran"], 30).tolist()
    first, second, third = (reference(folder, sentence[start : start + 16]) for start in (0, 8, 16))
    states = PretrainedEncoder(locate(folder), exact=True).states([sentence])
    np.testing.assert_allclose(states, np.vstack([first[:12], second[4:12], third[4:]]), atol=0.003)


@pytest.mark.parametrize("room", [4, 7, 16, 62])
def test_windows_fit_and_give_each_word_one_state(room):
    offsets = [0, *accumulate(np.random.default_rng(room).integers(1, room // 4 + 1, 300))]
    windows = list(cover(offsets, room))
    assert [word for window in windows for word in range(window.first, window.last)] == list(range(300))
    assert all(start <= first < last <= end for start, first, last, end in windows)
    assert all(offsets[window.end] - offsets[window.start] <= room for window in windows)


@pytest.mark.parametrize("family", ["bert", "roberta", "xlm-roberta"])
def test_odd_words_get_states(tmp_path, family):
    words = ["", " ", "\u200b", "\0", "\ud800", "a." * 50_000, "two words", "[SEP]", "</s>", "🙂"]
    states = PretrainedEncoder(locate(make_tiny_encoder(tmp_path, TEXTS, family=family))).states([words])
    assert len(states) == len(words) and np.all(states.std(axis=1) > 0.2)
    cut = cutter_of(tmp_path).cut
    assert len(cut("a." * 50_000)) == 8 and 2 not in cut("[SEP]") + cut("</s>")


@pytest.mark.parametrize("family", ["bert", "roberta", "xlm-roberta"])
def test_pieces_spell_their_words(tmp_path, family):
    checkpoint = locate(make_tiny_encoder(tmp_path, TEXTS, family=family))
    (texts, begins_word, *folding), cut = checkpoint.piece_texts(), cutter_of(tmp_path).cut
    assert len(texts) == len(checkpoint.input_table()) and texts[:4] == [None] * 4 and folding[:3] == [False] * 3
    assert [texts[piece] for piece in cut("žluté")] == ["žluté".encode()]
    first, *rest = cut("dogéž")
    assert b"".join(texts[piece] for piece in [first, *rest]) == "dogéž".encode()
    assert rest and begins_word[first] and not any(begins_word[piece] for piece in rest)
    assert [(texts[piece], begins_word[piece]) for piece in cut(".")] == [(b".", family == "bert")]


@pytest.mark.parametrize(
    ("normalizer", "expected"),
    [
        ({"type": "BertNormalizer", "lowercase": True, "strip_accents": None}, (True, True)),
        ({"type": "BertNormalizer", "lowercase": True, "strip_accents": False}, (True, False)),
        ({"type": "Sequence", "normalizers": [{"type": "NFD"}, {"type": "StripAccents"}]}, (False, True)),
        ({"type": "Lowercase"}, (True, False)),
    ],
)
def test_lower_casing_and_accents(folder, normalizer, expected):
    edit(folder / "tokenizer.json", normalizer=normalizer)
    pieces = locate(folder).piece_texts()
    assert (pieces.lower_cases, pieces.strips_accents) == expected


def test_a_tokenizers_own_padding_and_truncation_are_ignored(folder):
    expected = cutter_of(folder).cut("bored")
    padding = {"strategy": {"Fixed": 7}, "direction": "Right", "pad_id": 1, "pad_type_id": 0, "pad_token": "[PAD]"}
    edit(
        folder / "tokenizer.json",
        padding=padding,
        truncation={"max_length": 3, "strategy": "LongestFirst", "stride": 0},
    )
    assert len(expected) == 5 and cutter_of(folder).cut("bored") == expected


def test_rounded_weights_cannot_saturate_sixteen_bits():
    weight = np.random.default_rng(0).normal(size=(50, 64)).astype(np.float32)
    rounded, scales = quantize_weights(weight)
    assert 126 <= np.abs(rounded.reshape(50, 32, 2).sum(axis=2)).max() <= 128
    assert np.all(np.abs(rounded * scales[:, None] - weight) <= 0.501 * scales[:, None])


def test_a_huge_dimension_does_not_drown_the_others():
    random = np.random.default_rng(0)
    sample, inputs = random.normal(size=(2, 100, 64)).astype(np.float32)
    sample[::10, 5] = inputs[::10, 5] = 3000
    weight = random.normal(0, 1 / 8, (16, 64)).astype(np.float32)
    linears = IntegerLinears([sample])
    outputs = linears(linears.graph.input("x", np.float32, None, 64), [Affine(weight, np.ones(16, np.float32))])
    np.testing.assert_allclose(linears.graph.finish(outputs).run({"x": inputs})[0], inputs @ weight.T + 1, atol=0.06)


@pytest.mark.parametrize(
    "store",
    [lambda t: t.astype(np.float16), lambda t: (t.view(np.uint32) >> 16).astype(np.uint16)],
    ids=["f16", "bf16"],
)
def test_half_precision_shards_with_a_prefix_and_old_names(folder, store):
    table, expected = tensors_of(folder)[TABLE], reference(folder, SENTENCES[0])
    tensors = [
        ("bert." + name.replace("Norm.weight", "Norm.gamma").replace("Norm.bias", "Norm.beta"), store(tensor))
        for name, tensor in tensors_of(folder).items()
    ]
    shards = {"a.safetensors": dict(tensors[::2]), "b.safetensors": dict(tensors[1::2], position_ids=np.arange(3))}
    for file, shard in shards.items():
        write_safetensors(folder / file, shard)
    index = {"weight_map": {name: file for file, shard in shards.items() for name in shard}}
    (folder / "model.safetensors.index.json").write_text(json.dumps(index))
    (folder / "model.safetensors").unlink()
    checkpoint = locate(folder)
    assert checkpoint.input_table().dtype == np.float32
    np.testing.assert_allclose(checkpoint.input_table(), table, atol=0.03)
    np.testing.assert_allclose(PretrainedEncoder(checkpoint, exact=True).states(SENTENCES[:1]), expected, atol=0.1)


def test_a_folders_revision_follows_its_content(folder, tmp_path):
    revision = locate(folder).revision
    assert locate(folder.rename(tmp_path / "moved"), revision).name == str(tmp_path / "moved")
    with pytest.raises(LexparseError, match="no such folder"):
        locate(folder, revision)
    with pytest.raises(LexparseError, match=f"files differ: revision {revision} is needed"):
        locate(make_tiny_encoder(folder, TEXTS, seed=1), revision)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model_type": "gpt2"}, "unsupported architecture: the model_type is 'gpt2'"),
        ({"position_embedding_type": "relative_key"}, "unsupported architecture: positions"),
        ({"is_decoder": True}, "unsupported architecture: a decoder"),
        ({"hidden_act": "silu"}, "unsupported architecture: the activation"),
        ({"num_attention_heads": 5}, "unsupported architecture: 5 heads"),
        ({"hidden_size": None}, "whole number for hidden_size"),
        ({"intermediate_size": 7}, "does not fit config.json"),
        ({"num_hidden_layers": 12}, "the weights lack encoder.layer.3"),
    ],
)
def test_a_config_that_cannot_be_used(folder, changes, message):
    edit(folder / "config.json", **changes)
    with pytest.raises(LexparseError, match=message):
        PretrainedEncoder(locate(folder))


@pytest.mark.parametrize("file", ["config.json", "tokenizer.json", "model.safetensors"])
def test_missing_and_damaged_files(folder, file):
    content = (folder / file).read_bytes()
    for damaged in (b"", b"[]", b"{}", content[:20], content[:-5]):
        (folder / file).write_bytes(damaged)
        for use in (PretrainedEncoder, lambda checkpoint: checkpoint.piece_texts()):
            with pytest.raises(LexparseError, match=f"{file}|model_type"):
                use(locate(folder))
    (folder / file).rename(folder / "pytorch_model.bin")
    with pytest.raises(LexparseError, match=f"has no {file}"):
        locate(folder)


def test_shards_must_be_safetensors_in_the_folder(folder):
    (folder / "model.safetensors").rename(folder.parent / "outside.safetensors")
    (folder / "model.safetensors.index.json").write_text('{"weight_map": {"x": "../outside.safetensors"}}')
    with pytest.raises(LexparseError, match="in the same folder"):
        locate(folder)


def test_a_tokenizer_with_more_pieces_than_the_table(folder):
    tensors = tensors_of(folder)
    write_safetensors(folder / "model.safetensors", tensors | {TABLE: tensors[TABLE][:-1]})
    with pytest.raises(LexparseError, match="more pieces"):
        PretrainedEncoder(locate(folder))


def python(program, *arguments, **variables):
    command = [sys.executable, "-c", program, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)
    assert result.returncode == 0, result.stderr
    return result.stdout.splitlines()


@pytest.mark.parametrize("module", ["onnx", "onnxruntime", "tokenizers"])
def test_the_encoder_names_its_extra_and_the_table_needs_none(folder, monkeypatch, module):
    monkeypatch.setitem(sys.modules, module, None)
    checkpoint = locate(folder)
    assert len(checkpoint.input_table()) == len(checkpoint.piece_texts().texts)
    with pytest.raises(LexparseError, match=rf"needs {module}: .*\[encoder\]"):
        PretrainedEncoder(checkpoint)


def test_the_hub_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "huggingface_hub", None)
    with pytest.raises(LexparseError, match=r"\[vectors\]"):
        locate("some/encoder")
    with pytest.raises(LexparseError, match=r"\[encoder\]"):
        locate("some/encoder", extra="encoder")


def test_the_runtime_is_imported_late_and_without_telemetry(folder, monkeypatch):
    monkeypatch.delenv("ORT_DISABLE_TELEMETRY", raising=False)
    program = """
import os, sys
def watch(event, arguments):
    if event == "import" and arguments[0].startswith("onnxruntime"):
        seen.add(os.environ.get("ORT_DISABLE_TELEMETRY"))
seen = set()
sys.addaudithook(watch)
from lexparse.models.pretrained import encoder, hub
print(seen)
encoder.PretrainedEncoder(hub.locate(sys.argv[1]))
print(seen, "torch" in sys.modules)
"""
    assert python(program, folder) == ["set()", "{'1'} False"]


class Hub(BaseHTTPRequestHandler):
    """Serves each folder in the server's `root` as the model org/FOLDER, at one commit."""

    def do_GET(self):
        self.server.requests.append(self.path)
        _, _, model, _, revision, file = [*self.path.split("/"), "", "", "", ""][:6]
        path, status, content = self.server.root / model / file, 404, b""
        headers = {"X-Repo-Commit": COMMIT}
        if model == "gated":
            status, headers = 403, {"X-Error-Code": "GatedRepo"}
        elif not (self.server.root / model).is_dir():
            headers = {"X-Error-Code": "RepoNotFound"}
        elif revision not in ("main", COMMIT):
            headers = {"X-Error-Code": "RevisionNotFound"}
        elif not path.is_file():
            headers["X-Error-Code"] = "EntryNotFound"
        else:
            status, content = 200, path.read_bytes()
            headers["ETag"] = f'"{hashlib.sha256(content).hexdigest()}"'
        self.send_response(status)
        for key, value in (headers | {"Content-Length": len(content)}).items():
            self.send_header(key, value)
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(content)

    do_HEAD = do_GET

    def log_message(self, *arguments):
        pass


@pytest.fixture
def hub(tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.root, server.requests = tmp_path, []
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def ask(tmp_path):
    """Locates each NAME or NAME@REVISION, in a new process since the hub's client reads its settings once."""
    program = """
import sys
from lexparse.errors import LexparseError
from lexparse.models.pretrained.hub import locate
for wanted in sys.argv[1:]:
    try:
        checkpoint = locate(*wanted.split("@"))
        print(checkpoint.name, checkpoint.revision, checkpoint.input_table().shape[1])
    except LexparseError as error:
        print(repr(error))
"""
    variables = {"HF_HOME": str(tmp_path / "home"), "HF_HUB_CACHE": str(tmp_path / "cache"), "HF_HUB_OFFLINE": "0"}
    variables |= {"HF_HUB_DISABLE_IMPLICIT_TOKEN": "1", "HF_HUB_DISABLE_TELEMETRY": "1", "no_proxy": "127.0.0.1"}
    return lambda port, *wanted: python(program, *wanted, HF_ENDPOINT=f"http://127.0.0.1:{port}", **variables)


def test_a_revision_in_the_cache_needs_no_network(folder, hub, ask):
    assert ask(hub.server_port, "org/tiny") == [f"org/tiny {COMMIT} 32"]
    hub.requests.clear()
    assert ask(hub.server_port, f"org/tiny@{COMMIT}") == [f"org/tiny {COMMIT} 32"]
    assert not hub.requests


def test_what_the_hub_cannot_give(folder, tmp_path, hub, ask):
    pickled = make_tiny_encoder(tmp_path / "pickled", TEXTS)
    (pickled / "model.safetensors").rename(pickled / "pytorch_model.bin")
    edit(make_tiny_encoder(tmp_path / "decoder", TEXTS) / "config.json", model_type="llama")
    expected = {
        "org/unknown": "no such model",
        "not/a/name": "no such model",
        "org/gated": "accept this model's terms",
        f"org/tiny@{'2' * 40}": f"no revision {'2' * 40}",
        "org/pickled": "has no model.safetensors",
        "org/decoder": "unsupported architecture",
    }
    for message, answer in zip(expected.values(), ask(hub.server_port, *expected), strict=True):
        assert message in answer
    assert not [path for path in hub.requests if path.endswith(".bin") or "decoder" in path and "config" not in path]


def test_no_network(folder, hub, ask):
    ask(hub.server_port, "org/tiny")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        cached, latest, pinned = ask(closed.getsockname()[1], "org/tiny", "org/other", f"org/tiny@{'2' * 40}")
    assert cached == f"org/tiny {COMMIT} 32"
    assert "org/other is not on this machine" in latest and "check the network" in latest
    assert f"at revision {'2' * 40} is not on this machine" in pinned


@pytest.mark.skipif(os.environ.get("LEXPARSE_HUB_TESTS") != "1", reason="downloads 90 MB; set LEXPARSE_HUB_TESTS=1")
def test_a_real_encoder():
    checkpoint = locate("sentence-transformers/all-MiniLM-L6-v2")
    assert checkpoint.input_table().shape == (30522, 384) and checkpoint.piece_texts().lower_cases
    texts = [
        "We sat on the bank of the river and watched the boats go by .",
        "Reeds grow along the muddy bank of the stream , where herons fish .",
        "She asked the bank for a loan , but the interest was too high .",
    ]
    sentences, words = [text.split() for text in texts], " ".join(texts).split()
    exact, fast = (PretrainedEncoder(checkpoint, exact=exact).states(sentences) for exact in (True, False))
    assert correlation(exact, fast) > 0.995
    river, *others = fast[[word == "bank" for word in words]]
    like_stream, like_money = np.corrcoef(river, others)[0, 1:]
    assert like_stream > like_money
