import copy
import random
import struct
from pathlib import Path

import numpy as np
import pytest

import lexparse
from lexparse.modelfile import VERSION, write_model
from lexparse.parser import pipeline_of
from lexparse.sample import SAMPLE_FILES

FIXTURES = Path(__file__).with_name("fixtures")
WORDS = ["The", "old", "farmer", "reads", "a", "letter", "."]


@pytest.mark.parametrize("system", ["collins", "guided", "mst", "malt"])
@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_model_of_each_released_format_still_parses(system, version):
    parser = lexparse.load(FIXTURES / f"{system}-{version}.model")
    expected = (FIXTURES / f"{system}-{version}.conllu").read_text("utf-8")
    assert parser.system == system and parser.parse(WORDS, confidence=True).to_conllu() == expected


@pytest.mark.parametrize("options", [{"system": "collins"}, {"size": "small", "epochs": 2}])
def test_the_same_input_gives_the_same_bytes(tmp_path, options):
    for name in "ab":
        lexparse.train(SAMPLE_FILES, **options).save(tmp_path / name)
    lexparse.load(tmp_path / "a").save(tmp_path / "c")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes() == (tmp_path / "c").read_bytes()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda content: b"", "not a lexparse model"),
        (lambda content: b"\x80\x04" + content, "not a lexparse model"),
        (lambda content: content[:-1], "damaged"),
        (lambda content: content[:-9] + bytes([content[-9] ^ 1]) + content[-8:], "checksum"),
        (lambda content: content[:8] + struct.pack("<I", 99) + content[12:], "format 99.*upgrade"),
    ],
)
def test_damaged_and_foreign_files_are_refused(write, damage, message):
    with pytest.raises(lexparse.LexparseError, match=f"bad.model: .*{message}"):
        lexparse.load(write("bad.model", damage((FIXTURES / "collins-1.model").read_bytes())))


def sections(section):
    return [section, *(inner for part in section.parts.values() for inner in sections(part))]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_changed_model_with_a_good_checksum_is_refused_or_harmless(parser, tmp_path):
    rng, refused = random.Random(0), 0
    for _ in range(150):
        model = copy.deepcopy(pipeline_of(parser).model)
        arrays, name = rng.choice([(section.arrays, name) for section in sections(model) for name in section.arrays])
        array = arrays[name] = np.array(arrays[name], order="C")
        if rng.random() < 0.2 or not array.size:
            arrays[name] = array[1:]
        else:
            array.reshape(-1).view(np.uint8)[rng.randrange(array.nbytes)] = rng.choice([0, 1, 2, 127, 128, 255])
        write_model(model, tmp_path / "model")
        try:
            changed = lexparse.load(tmp_path / "model")
        except lexparse.LexparseError:
            refused += 1
        else:
            assert len(changed.parse(WORDS, confidence=True).to_conllu().splitlines()) == len(WORDS) + 1
            assert len(changed.governors(WORDS)) == len(WORDS)
    assert 20 < refused < 150
