"""A tiny encoder with random weights, in the files and names of a real one."""

import json
from collections import Counter
from pathlib import Path

import numpy as np

BYTES = [*range(33, 127), *range(161, 173), *range(174, 256)]
CHARACTER_OF = {byte: chr(byte) for byte in BYTES}
CHARACTER_OF |= {byte: chr(256 + i) for i, byte in enumerate(sorted(set(range(256)) - set(BYTES)))}
BERT_PARTS = {
    "query": "attention.self.query",
    "key": "attention.self.key",
    "value": "attention.self.value",
    "mix": "attention.output.dense",
    "first_norm": "attention.output.LayerNorm",
    "up": "intermediate.dense",
    "down": "output.dense",
    "second_norm": "output.LayerNorm",
}
DISTILBERT_PARTS = {
    "query": "attention.q_lin",
    "key": "attention.k_lin",
    "value": "attention.v_lin",
    "mix": "attention.out_lin",
    "first_norm": "sa_layer_norm",
    "up": "ffn.lin1",
    "down": "ffn.lin2",
    "second_norm": "output_layer_norm",
}


def make_tiny_encoder(folder, texts, *, family="bert", width=32, layers=3, heads=4, window=64, words=500, seed=0):
    """Writes config.json, model.safetensors and tokenizer.json, and returns the folder.

    The commonest `words` of `texts`, which are split at spaces, are one piece each; others are spelled out.
    "bert" and "distilbert" get WordPiece, "roberta" byte-level BPE and "xlm-roberta" SentencePiece.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    counts = Counter(word for text in texts for word in text.split())
    make_tokenizer = {"roberta": byte_level, "xlm-roberta": sentence_piece}.get(family, word_piece)
    tokenizer = make_tokenizer([word for word, _ in counts.most_common(words)], sorted(set("".join(counts))))
    pieces, positions = len(tokenizer["model"]["vocab"]), window + 2 * ("roberta" in family)
    config = {"model_type": family, "vocab_size": pieces, "max_position_embeddings": positions, "pad_token_id": 1}
    if family == "distilbert":
        config |= {"dim": width, "hidden_dim": 2 * width, "n_layers": layers, "n_heads": heads}
    else:
        config |= {"hidden_size": width, "intermediate_size": 2 * width, "type_vocab_size": 2}
        config |= {"num_hidden_layers": layers, "num_attention_heads": heads}
    (folder / "config.json").write_text(json.dumps(config))
    (folder / "tokenizer.json").write_text(json.dumps(tokenizer))
    write_safetensors(folder / "model.safetensors", random_tensors(family, pieces, positions, width, layers, seed))
    return folder


def part_name(family, layer, part):
    if family == "distilbert":
        return f"transformer.layer.{layer}.{DISTILBERT_PARTS[part]}"
    return f"encoder.layer.{layer}.{BERT_PARTS[part]}"


def random_tensors(family, pieces, positions, width, layers, seed):
    normal = np.random.default_rng(seed).normal
    tensors = {
        "embeddings.word_embeddings.weight": normal(0, 1, (pieces, width)),
        "embeddings.position_embeddings.weight": normal(0, 0.3, (positions, width)),
    }
    if family != "distilbert":
        tensors["embeddings.token_type_embeddings.weight"] = normal(0, 0.3, (2, width))
    shapes = {"embeddings.LayerNorm": (width,)}
    special = {"up": (2 * width, width), "down": (width, 2 * width), "first_norm": (width,), "second_norm": (width,)}
    for layer in range(layers):
        shapes |= {part_name(family, layer, part): special.get(part, (width, width)) for part in BERT_PARTS}
    for name, shape in shapes.items():
        tensors[f"{name}.weight"] = normal(1, 0.1, shape) if len(shape) == 1 else normal(0, shape[1] ** -0.5, shape)
        tensors[f"{name}.bias"] = normal(0, 0.1, shape[0])
    return {name: tensor.astype(np.float32) for name, tensor in tensors.items()}


def write_safetensors(path, tensors):
    """Arrays of uint16 are taken as the bits of bfloat16."""
    header, end = {"__metadata__": {"format": "pt"}}, 0
    for name, tensor in tensors.items():
        kind = {"float32": "F32", "float16": "F16", "uint16": "BF16", "int64": "I64"}[tensor.dtype.name]
        header[name] = {"dtype": kind, "shape": tensor.shape, "data_offsets": [end, end + tensor.nbytes]}
        end += tensor.nbytes
    text = json.dumps(header).encode()
    path.write_bytes(b"".join([len(text).to_bytes(8, "little"), text, *(t.tobytes() for t in tensors.values())]))


def numbered(pieces):
    return {piece: number for number, piece in enumerate(dict.fromkeys(pieces))}


def tokenizer_of(special, model, normalizer, splitter):
    """`special` are the first four pieces: start, padding, end and unknown."""
    flags = {"single_word": False, "lstrip": False, "rstrip": False, "normalized": False, "special": True}
    return {
        "version": "1.0",
        "added_tokens": [{"id": number, "content": piece, **flags} for number, piece in enumerate(special)],
        "normalizer": normalizer,
        "pre_tokenizer": splitter,
        "post_processor": {"type": "BertProcessing", "cls": [special[0], 0], "sep": [special[2], 2]},
        "decoder": None,
        "model": model,
    }


def word_piece(words, characters):
    special = ["[CLS]", "[PAD]", "[SEP]", "[UNK]"]
    vocabulary = numbered([*special, *characters, *(f"##{character}" for character in characters), *words])
    model = {"type": "WordPiece", "vocab": vocabulary, "unk_token": "[UNK]", "continuing_subword_prefix": "##"}
    normalizer = {"type": "BertNormalizer", "clean_text": True, "handle_chinese_chars": True}
    normalizer |= {"lowercase": False, "strip_accents": None}
    return tokenizer_of(special, model | {"max_input_chars_per_word": 100}, normalizer, {"type": "BertPreTokenizer"})


def byte_level(words, _):
    special = ["<s>", "<pad>", "</s>", "<unk>"]
    spelled = ["".join(CHARACTER_OF[byte] for byte in f" {word}".encode()) for word in words]
    merges = list(dict.fromkeys((word[:end], word[end]) for word in spelled for end in range(1, len(word))))
    vocabulary = numbered([*special, *CHARACTER_OF.values(), *map("".join, merges)])
    model = {"type": "BPE", "vocab": vocabulary, "merges": [" ".join(merge) for merge in merges]}
    return tokenizer_of(special, model, None, {"type": "ByteLevel", "add_prefix_space": True, "trim_offsets": True})


def sentence_piece(words, characters):
    special = ["<s>", "<pad>", "</s>", "<unk>"]
    pieces = numbered([*special, "▁", *characters, *(f"▁{word}" for word in words if word[0].isalnum())])
    model = {"type": "Unigram", "unk_id": 3, "vocab": [[piece, -1.0] for piece in pieces]}
    return tokenizer_of(special, model, None, {"type": "Metaspace", "replacement": "▁", "prepend_scheme": "always"})
