"""`ud:` names and `lexparse get`, against a server on loopback."""

import json
import re
import time

import pytest
from click.testing import CliRunner
from ud_host import serving

import lexparse
from lexparse.cli import main
from lexparse.io import downloading, web
from lexparse.io.downloading import Treebank
from lexparse.sample import SAMPLE_FILES

ENGLISH, CZECH = (path.read_bytes() for path in SAMPLE_FILES)
WORDLESS = re.sub(rb"(?m)^(\d+)\t[^\t]*", rb"\1\t_", CZECH)
README = b"# Summary\nLicense: CC BY-SA 4.0\nIncludes text: yes\n"


def files(train, dev=None, readme=README):
    return {"x_y-ud-train.conllu": train, "README.md": readme} | ({"x_y-ud-dev.conllu": dev} if dev else {})


TREEBANKS = {
    "UD_English-Toy": {
        "en_toy-ud-train-a.conllu": ENGLISH,
        "en_toy-ud-train-b.conllu": CZECH,
        "en_toy-ud-dev.conllu": b"never read",
        "en_toy-ud-test.conllu": b"never fetched",
        "README.md": README,
    },
    "UD_English-EWT": files(ENGLISH, ENGLISH),
    "UD_English-GUM": files(CZECH),
    "UD_Czech-CAC": files(WORDLESS),
    "UD_Czech-FicTree": files(CZECH),
    "UD_Arabic-NYUAD": files(WORDLESS, readme=b"Includes text: no\n"),
    "UD_Kurmanji-MG": files(CZECH),
    "UD_Albanian-STAF": files(ENGLISH * 20, readme=b"License: PD\n")
    | {"LICENSE.txt": b"This is under the Creative Commons License\nAttribution-ShareAlike 4.0 International."},
    "UD_Toy_Speech-One": files(CZECH),
}


@pytest.fixture
def host(monkeypatch, tmp_path):
    with serving(TREEBANKS) as server:
        monkeypatch.setenv("LEXPARSE_UD_API", server.url)
        monkeypatch.setenv("LEXPARSE_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.delenv("LEXPARSE_UD_TOKEN", raising=False)
        monkeypatch.setattr(web, "_PAUSES", (0, 0))
        monkeypatch.chdir(tmp_path)
        yield server


def command(*arguments, code=0):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def contents(name):
    return [path.read_bytes() for path in Treebank(name).training_files()]


def test_training_by_name_and_then_from_the_cache(host, run, tmp_path):
    assert "Its licence: CC BY-SA 4.0" in run("train", "ud:en_toy", "-o", "a", "--system", "collins").stderr
    assert len(host.requests) == 5 and not any("test" in path for path, _ in host.requests)
    lexparse.train("ud:en_toy", system="collins").save(tmp_path / "b")
    assert len(host.requests) == 5 and (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert contents("en_toy") == [ENGLISH, CZECH]


@pytest.mark.parametrize(
    ("name", "message"),
    [("en_none", "has no UD_English-none"), ("xx_toy", "no language with the code xx"), ("../x", "such as ud:en_ewt")],
)
def test_a_missing_name(host, name, message):
    with pytest.raises(lexparse.LexparseError, match=message):
        Treebank(name)


@pytest.mark.parametrize("name", ["kmr_mg", "qts_one"])
def test_a_language_that_was_renamed_or_that_only_the_host_knows(host, name):
    assert contents(name) == [CZECH]


@pytest.mark.parametrize(
    ("spoil", "message"), [(lambda page: page[:100], "cut off after 100"), (bytes.upper, "damaged")]
)
def test_a_spoilt_download_is_not_kept_and_the_next_run_goes_on(host, tmp_path, spoil, message):
    host.spoil = lambda path, page: spoil(page) if "train-b" in path else page
    with pytest.raises(lexparse.LexparseError, match=message):
        contents("English-Toy")
    assert not list(tmp_path.rglob("*train-b*"))
    host.spoil = lambda path, page: page
    assert contents("English-Toy") == [ENGLISH, CZECH]
    assert sum("train-a" in path for path, _ in host.requests) == 1


@pytest.mark.parametrize("fault", ["cut", (503, {}), (429, {"Retry-After": 0})])
def test_each_request_is_tried_again_after_a_passing_fault(host, fault):
    def is_first(path):
        return [asked for asked, _ in host.requests].count(path) == 1

    if fault == "cut":
        host.spoil = lambda path, page: page[:10] if is_first(path) else page
    else:
        host.interfere = lambda path: fault if is_first(path) else None
    assert contents("en_ewt") == [ENGLISH] and len(host.requests) == 6


def test_a_used_up_rate_limit_says_when_to_come_back_and_how_to_raise_it(host):
    host.interfere = lambda path: (403, {"X-RateLimit-Remaining": 0, "X-RateLimit-Reset": int(time.time()) + 1230})
    with pytest.raises(lexparse.LexparseError, match="try again in 21 min; a GitHub token in LEXPARSE_UD_TOKEN"):
        Treebank("en_ewt")
    assert len(host.requests) == 1


def test_a_refusal_with_requests_left_advises_no_token(host):
    host.interfere = lambda path: (403, {"X-RateLimit-Remaining": 41, "X-RateLimit-Reset": int(time.time()) + 1230})
    with pytest.raises(lexparse.LexparseError, match="403 Forbidden; the host or a proxy refuses this request$"):
        Treebank("en_ewt")


def test_licences_that_disagree_are_both_shown(host):
    assert Treebank("Albanian-STAF").licence == "CC BY-SA 4.0 by its LICENSE.txt, but PD by its README"


def test_a_treebank_that_is_only_a_sample_gets_a_warning(host, recwarn):
    contents("sq_staf")
    assert not recwarn
    with pytest.warns(UserWarning, match=r"ud:kmr_mg: this treebank has only \d+ training sentences"):
        contents("kmr_mg")


def test_a_token_follows_a_redirect_only_within_its_host(host, monkeypatch):
    monkeypatch.setenv("LEXPARSE_UD_TOKEN", "secret")
    with serving(TREEBANKS) as other:
        moves = {"English-Old": host.url + "/repos/UniversalDependencies/UD_English-EWT/contents/?ref=r2.16"}
        moves["English-EWT/contents"] = moves["English-Old"].replace(host.url, other.url)
        host.interfere = lambda path: next(((301, {"Location": to}) for old, to in moves.items() if old in path), None)
        assert contents("English-Old") == [ENGLISH]
    assert [token for _, token in host.requests] == ["Bearer secret"] * 2
    assert [token for _, token in other.requests] == [None] * 3


def test_the_token_for_github_goes_to_no_mirror(host, monkeypatch):
    monkeypatch.setenv("GITHUB_TOKEN", "secret")
    Treebank("en_ewt")
    monkeypatch.setattr(downloading, "_API", host.url)
    Treebank("en_gum")
    assert [token for _, token in host.requests] == [None, None, "Bearer secret", None]


def test_through_a_proxy(host, monkeypatch):
    with serving(TREEBANKS) as proxy:
        proxy.url, address = host.url, proxy.url
        monkeypatch.setenv("http_proxy", address)
        monkeypatch.setenv("no_proxy", "")
        assert contents("en_ewt") == [ENGLISH]
    assert not host.requests and all(path.startswith(host.url) for path, _ in proxy.requests)


def test_no_network(host):
    host.shutdown()
    host.server_close()
    assert "check the network" in command("train", "ud:en_toy", "-o", "m", code=1).stderr


def test_a_treebank_without_its_words(host):
    assert "without its words" in command("get", "ar_nyuad", code=1).stderr
    assert not any("train" in path for path, _ in host.requests)
    with pytest.warns(match="most word forms are _"):
        lexparse.train("ud:ar_nyuad", system="collins")
    assert "without its words" in command("get", "czech", "--system", "collins").stderr
    assert json.loads(command("info", "cs", "--json").stdout)["trained_on"] == ["ud:cs_fictree"]


def test_get_keeps_a_model_that_its_names_find(host, write, mst):
    with pytest.raises(FileNotFoundError, match="`lexparse get en` makes one"):
        lexparse.load("en")
    assert "nothing yet" in command("get").stdout and not host.requests
    said = command("get", "en", "--system", "collins", "--no-bigram").stderr
    assert re.search(r"(?s)Licence: CC BY-SA 4.0\nTraining takes about 1 min.*its dev file: UAS \d", said)
    assert {lexparse.load(name).system for name in ("en", "English", "en_ewt", "UD_English-EWT")} == {"collins"}
    assert re.search(r"Kept:\n  en_ewt +UAS", command("get").stdout)
    assert "\treads\t" in command("parse", "-m", "en", str(write("text", "She reads."))).stdout

    info = json.loads(command("info", "en", "--json").stdout)
    assert info["command"] == "lexparse get en_ewt --system collins --no-bigram" and info["dev"]["uas"] > 80
    assert info["licences"] == {"ud:en_ewt r2.16": "CC BY-SA 4.0"}
    assert "kept already" in command("get", "english", "--no-bigram", "--system", "collins").stderr

    command("get", "en_gum", "--system", "collins-baseline")
    assert (lexparse.load("en").system, lexparse.load("en_gum").system) == ("collins", "collins-baseline")
    mst.save("en")
    assert lexparse.load("en").system == "mst"


def test_an_unknown_language(host):
    assert "did you mean czech?" in command("get", "check", code=1).stderr
