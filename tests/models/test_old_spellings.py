import pytest

import lexparse


@pytest.mark.parametrize("system", ["collins", "mst"])
def test_a_model_that_learned_curly_quotes_as_typed_still_tells_them_apart(system, write, monkeypatch):
    rows = [("“", "OPEN"), ("”", "CLOSE")] * 8
    text = "".join(f"1\t{form}\t_\t{tag}\t{tag}\t_\t0\troot\t_\t_\n\n" for form, tag in rows)
    with monkeypatch.context() as patch:  # as version 0.1.0 trained
        patch.setattr("lexparse.trees.plain.spellings", lambda form: (form, form))
        parser = lexparse.train(write("quotes.conllu", text), system=system)
    assert [parser.parse([form]).xpos for form in "“”"] == [["OPEN"], ["CLOSE"]]
