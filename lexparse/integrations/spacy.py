"""spaCy's entry point. Every program that uses spaCy imports this, so it imports nothing more."""

from typing import Any

from spacy.language import Language

_ASSIGNS = ("head", "dep", "tag", "pos", "morph", "lemma", "is_sent_start")


@Language.factory(
    "lexparse",
    default_config={"model": None},
    assigns=[*(f"token.{name}" for name in _ASSIGNS), "doc.sents", "token._.head_prob", "token._.governors"],
)
def make_component(nlp: Language, name: str, model: str | None) -> Any:
    from lexparse.integrations.spacy_component import Component

    return Component(nlp.vocab, model)
