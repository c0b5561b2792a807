"""The starter's lemmatizer, learned from silver trees whose lemmas are first mended with a knowledge of English.

The teacher guessed the lemma of each word that its treebank lacks from the word's ending, and often guessed wrong. So
an inflected word gets its lemma anew: from `lemmas.txt` if it is irregular, or else the word of the text that
English spelling would inflect to it.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path

from lexparse.io.formats.sources import read_annotated
from lexparse.io.streams.paths import Paths
from lexparse.modelfile import Section
from lexparse.models.lemmas.attestation import Attested, is_single_word
from lexparse.models.lemmas.counts import Use, count_lemmas
from lexparse.models.lemmas.estimate import estimate_from_counts
from lexparse.models.tagsets.inventory import Inventory
from lexparse.trees.plain import plain
from lexparse.trees.treebank import Tag

_ENDINGS = {"NNS": "s", "NNPS": "s", "VBZ": "s", "VBD": "ed", "VBN": "ed", "VBG": "ing"}
_ENDINGS |= {"JJR": "er", "RBR": "er", "JJS": "est", "RBS": "est"}
_OPEN_CLASSES = ("NOUN", "PROPN", "VERB", "ADJ", "ADV", "INTJ", "X")
_VERB_PREFIX = re.compile(r"(?:re|un|mis|out|over|under|up|with|fore|be|pre|inter|par|way|co|broad|off)-?(.{3,})")
_NUMBER = re.compile(r"\d{1,3}(,\d{3})+(\.\d+)?")
_DECADE = re.compile(r"\d+0'?s")
_SHORT_SYLLABLE = re.compile(r"([^aeiou]*|s?qu)[aeiou][^aeiouwxy]")  # its consonant doubles: hop, hopping
# How a stem ends when it has lost a silent e. This decides only where the text attests no lemma.
_LOST_E = re.compile(
    r"([cuv]|[^s]s|[^z]z|[^gn]g|[^aeiourlw]l|[^aeiou][aiou][bdkm]|[^aeo][au]t|[^aeiou][aiu]r|[^aeiou]in)$"
)
_ALSO_INFINITIVES = ("found", "saw", "wound", "ground", "bore", "rent")
_NO_INFINITIVES = ("are", "r", "am", "'re", "'m", "'ve", "got", "wan", "gon")  # though their tags are uninflected
_LEAST_CORRECTION_RATIO = 3  # how much commoner than a misspelling its right spelling is


def read_listed() -> dict[tuple[str, str], str]:
    """Read `lemmas.txt`: the lemma of each listed pair of a tag and a form in lower case."""
    listed: dict[tuple[str, str], str] = {}
    tags: list[str] = []
    for line in Path(__file__).with_name("lemmas.txt").read_text("utf-8").splitlines():
        if line.startswith("["):
            tags = line.strip("[]").split()
        elif not line.startswith("#"):
            for lemma, _, forms in (entry.partition(":") for entry in line.split()):
                listed |= {(tag, form): lemma for tag in tags for form in (forms or lemma.lower()).split(",")}
    return listed


def regular_stems(word: str, ending: str) -> Iterator[str]:
    """Yield the words that English spelling inflects to `word` with this ending, the likeliest first."""
    stem = word.removesuffix(ending)
    if stem == word or len(stem) < 2:
        return
    if ending == "s":
        if re.search("[^aeiou]ie$", stem):
            yield stem[:-2] + "y"
        if re.search("(ss|x|zz|tz|ch|sh|o)e$", stem):
            yield stem[:-1]
        if not stem.endswith("s"):
            yield stem.removesuffix("'")
        if re.search("[sz]e$", stem):
            yield stem[:-1]
    elif ending != "ing" and re.search("[^aeiou]i$", stem):
        yield from (stem[:-1] + "y", stem + "e")
    elif re.search(r"[aeiou]([^aeiou])\1$", stem):
        is_doubled = len(stem) > 3 and not re.search("(ff|zz|[aiu]ll|^[^aeiou]*[eo]ll)$", stem)
        if stem.endswith("ss"):
            yield from (stem, stem + "e")
        else:
            yield from (stem[:-1], stem, stem + "e") if is_doubled else (stem, stem[:-1], stem + "e")
    elif _SHORT_SYLLABLE.fullmatch(stem) or (ending != "ing" and stem.endswith("e")):
        yield stem + "e"
    else:
        yield from (stem + "e", stem) if _LOST_E.search(stem) else (stem, stem + "e")


class English:
    """Gives each use of a word its lemma, by the rules of English and the words that a text attests."""

    def __init__(self, counts: Mapping[Use, int]) -> None:
        self._listed = read_listed()
        uninflected = Counter[Use]()
        self._uses = Counter[str]()
        for use, count in counts.items():
            self._uses[use.form.lower()] += count
            if use.tag.xpos not in _ENDINGS:
                is_name = use.tag.xpos == "NNP"
                uninflected[use._replace(lemma=use.lemma if _is_same_word(use) and not is_name else use.form)] += count
            elif use.tag.xpos == "NNPS":  # so that this counts as a tag of names
                uninflected[use._replace(lemma=use.form[:-1])] += count
        self._attested = Attested(uninflected)

    def lemma(self, use: Use) -> str:
        form, tag = use.form, use.tag
        word = form.lower()
        if listed := self._listed.get((tag.xpos, word)) if tag.upos != "AUX" else None:
            return self._with_capitals(listed, use) if listed.islower() else listed
        if _NUMBER.fullmatch(form):
            return form.replace(",", "")
        if _DECADE.fullmatch(word):
            return word.replace("'", "")
        if tag.upos == "VERB":
            lemma = self._verb(use)
            return lemma.capitalize() if tag.xpos.startswith("NNP") else lemma
        if listed := self._listed.get((tag.upos, word)):
            return listed
        if tag.upos not in _OPEN_CLASSES:
            return self._function_word(use)
        if tag.xpos in _ENDINGS:
            return self._with_capitals(self._inflected(use, _ENDINGS[tag.xpos]), use)
        return self._with_capitals(use.lemma.lower() if self._is_correction(use) else word, use)

    def _verb(self, use: Use) -> str:
        """Taggers mistake one form of a verb for another, so the spelling counts for more than the tag."""
        word, tag = use.form.lower(), use.tag
        is_base = self._attested.uses(word, tag) > 0.1 * self._uses[word]
        if tag.xpos not in _ENDINGS and (is_base or word in _ALSO_INFINITIVES) and word not in _NO_INFINITIVES:
            return use.lemma.lower() if self._is_correction(use) else word
        if word == "'s" and use.lemma == "have":
            return use.lemma
        if listed := self._listed.get(("VERB", word)):
            return listed
        if (prefixed := _VERB_PREFIX.fullmatch(word)) and (listed := self._listed.get(("VERB", prefixed[1]))):
            stems = (stem for ending in ("s", "ed", "ing") for stem in regular_stems(word, ending))
            if not any(self._attested.uses(stem, tag) for stem in stems):
                return word[: prefixed.start(1)] + listed
        for ending in ("s", "ed", "ing"):
            if word.endswith(ending) and (tag.xpos in _ENDINGS or self._attested_stem(word, ending, tag)):
                return self._inflected(use, ending)
        return use.lemma.lower() if self._is_correction(use) else word

    def _inflected(self, use: Use, ending: str) -> str:
        word, tag = use.form.lower(), use.tag
        if ending == "s" and tag.upos != "VERB":
            for plural in ("men", "children", "wives", "knives", "shelves", "wolves"):
                if word.endswith(plural) and word not in ("specimen", "abdomen", "regimen", "omen"):
                    return word.removesuffix(plural) + self._listed["NNS", plural]
        if stem := self._attested_stem(word, ending, tag):
            return stem
        if self._is_correction(use):
            return use.lemma.lower()
        is_singular = ending == "s" and (re.search("(us|is)$", word) or self._attested.uses(word, tag) > 2)
        return word if is_singular else next(regular_stems(word, ending), word)

    def _attested_stem(self, word: str, ending: str, tag: Tag) -> str | None:
        """Return the stem that the text has most often with this part of speech, or else with any."""
        stems = list(regular_stems(word, ending))
        if ending != "s":  # `plan` is a word, but `planed` is not its past
            stems = [stem for stem in stems if not _SHORT_SYLLABLE.fullmatch(stem) or stem + ending != word]
        attested = [stem for stem in stems if self._attested.uses(stem, tag) or self._uses[stem] > 1]
        return max(attested, key=lambda stem: 20 * self._attested.uses(stem, tag) + self._uses[stem], default=None)

    def _is_correction(self, use: Use) -> bool:
        """Tell whether the teacher's lemma is the right spelling of a misspelt or shortened word."""
        word, lemma = use.form.lower(), use.lemma.lower()
        if len(word) < 3 or use.tag.upos in ("PROPN", "X") or (word.startswith(lemma[:-1]) and len(word) > len(lemma)):
            return False
        if self._listed.get(("VERB", word)) == lemma or self._listed.get(("NNS", word)) == lemma:
            return False
        return lemma == word + "." or self._attested.uses(lemma, use.tag) >= _LEAST_CORRECTION_RATIO * self._uses[word]

    def _function_word(self, use: Use) -> str:
        """The teacher's treebank has nearly all of them. A guess shows in a lemma that is no word of that class."""
        lemma = plain(use.lemma)
        is_known = self._attested.uses(lemma, use.tag) > 2 or (use.tag.upos == "NUM" and lemma.isalpha())
        return lemma if is_known or _is_same_word(use) else use.form.lower()

    def _with_capitals(self, lemma: str, use: Use) -> str:
        """Give a lemma in lower case the capitals that the text gives it, or else those of its form or its teacher."""
        is_name = use.tag.xpos.startswith("NNP") or not use.lemma.islower() or re.search(r"\d", lemma)
        shared = zip(lemma, use.form.ljust(len(lemma)), strict=False)
        typed = "".join(seen if seen.lower() == letter else letter for letter, seen in shared)
        return self._attested.capitalized(typed if is_name else lemma, use.tag)


def _is_same_word(use: Use) -> bool:
    return use.form.lower() == use.lemma.lower()


def mended(counts: Mapping[Use, int]) -> Counter[Use]:
    """Return the counts of single words alone, plainly spelled and with their lemmas mended."""
    words = Counter[Use]()
    for use, count in counts.items():
        if is_single_word(form := plain(use.form)):
            words[use._replace(form=form)] += count
    english, result = English(words), Counter[Use]()
    for use, count in words.items():
        if is_single_word(lemma := english.lemma(use)):
            result[Use(use.form, use.tag, lemma)] += count
    return result


def listed_uses(counts: Mapping[Use, int]) -> Counter[Use]:
    """Return one use of each listed form that the text lacks, with the tag that the text has most for such words."""
    tags = Counter(use.tag for use in counts if use.form.lower() != use.lemma.lower())
    named = {name: tag for tag, _ in reversed(tags.most_common()) for name in (tag.upos, tag.xpos)}
    seen = {(use.form.lower(), use.tag.upos) for use in counts}
    uses = (Use(form, named[name], lemma) for (name, form), lemma in read_listed().items() if name in named)
    return Counter(use for use in uses if (use.form, use.tag.upos) not in seen and use.tag.xpos != "NNPS")


def lemmatizer_section(silver: Paths, inventory: Inventory) -> Section:
    """Learn the part `lemmas` of a model whose tags are `inventory`, from files or folders of English silver trees."""
    counts = Counter[Use]()
    for batch in read_annotated(silver):
        counts.update(count_lemmas(batch))
    counts = mended(counts)
    return estimate_from_counts(counts + listed_uses(counts), inventory, is_large=True)
