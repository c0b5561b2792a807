"""The fuzz target for requests and keys: what parses is also run, over two small trees."""

from functools import cache
from pathlib import Path

from lexparse.io.formats.conll import batch_of_conll
from lexparse.patterns.keys import cluster, parse_key
from lexparse.patterns.matching import Matcher
from lexparse.patterns.named import named_requests
from lexparse.patterns.plan import Limits, compiled
from lexparse.patterns.trees import Trees
from lexparse.patterns.vocabulary import Vocabulary

_LIMITS = Limits(steps=20_000, matches=500, regex_seconds=0.2)
_KEY_MARK = "\f"  # what follows it is a key
_TREES = (
    "# sent_id = a\n1\tShe\tshe\tPRON\tPRP\tCase=Nom\t2\tnsubj\t_\t_\n"
    "2\treads\tread\tVERB\t_\tTense=Pres\t0\troot\t_\t_\n"
    "3\tit\tit\tPRON\t_\tNumber[psor]=Sing\t2\tobj\t_\tSpaceAfter=No\n\n1\t_\t_\t_\t_\t_\t0\tacl:relcl@x\t_\t_\n\n"
)
_REQUESTS = (
    'pattern { V [upos=VERB|AUX, !Mood, Tense<>Fut]|[lemma="a\\"b"]; e: V -[1=nsubj, !2]-> S }\fe.label',
    'pattern { X [form=/r(e|a)+.{1,3}/i]; Y$ [form=re"\\(a\\|[^b]\\)*"]; X ->> Y$ } without { * -[^obj]-> X }\fX#Y$',
    "pattern { e: A -> B\n f: A -> C; e <> f; A << e; length(B,C) >= 2 % why\n"
    " B.upos = C.upos; e.label <> f.label }\fB <-> C",
    'global { is_not_projective; sent_id = "a" } with { X < Y; X.__id__ < Y.__id__ }\fmeta.sent_id',
    "pattern { X [] } optional { X -> Y } or { Y -> X } leftmost { Z$ = X } or { X ->> Z$ }"
    " return { Y, Z$ }\fdelta(Y,Z)",
    "pattern { X [Number__psor]; delta(X,X) = 0; !X.Case; X.form <> a|b }\fX.ExtPos/upos",
)


@cache
def _trees() -> Trees:
    return Trees.as_written(batch_of_conll(_TREES.encode(), "<trees>"))


def request(choice: int, content: bytes, folder: Path) -> None:
    text, _, key = content.decode(errors="replace").partition(_KEY_MARK)
    plan, trees = compiled(text, limits=_LIMITS), _trees()
    keys = [parse_key(key, plan)] if key else []
    vocabulary = Vocabulary(plan)
    vocabulary.add_trees(trees)
    vocabulary.warn("no word has")
    for found in Matcher(plan, Trees(trees.batch, trees.heads)).run():
        if keys:
            assert sum(cluster(keys, trees, found, is_expected=bool(choice % 2)).values()) == found.count


def request_seeds() -> list[bytes]:
    return [b"\0" + text.encode() for text in (*_REQUESTS, *named_requests().values())]
