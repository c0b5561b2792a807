"""Training the starter's tokenizer.

The silver's own tokens and sentence ends have the faults of the tokenizer that made them. So a better one is trained
on the treebank, as a teacher, and splits the silver's text and the project's own again. The starter's tokenizer learns
from those model-labelled splits and from the silver. It sees no sentence of the treebank.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lexparse.io.formats.text import text_chunks
from lexparse.modelfile import Section
from lexparse.models.tokenizer.samples import PARAGRAPH, SENTENCE, Sample, sample_of
from lexparse.models.tokenizer.tokenizer import Tokenizer
from lexparse.models.tokenizer.training import estimate_from_samples, refitted
from lexparse.trees.batch import Batch, offsets_of
from starter.mail import made_up_mail

ALL = 1 << 30  # tokens
TEACHER_LESSONS, STUDENT_LESSONS = 2_500_000, 22_000_000  # silver tokens that each one's network reads
OWN_COPIES = 4
MAILS = 25_000  # paragraphs


def irregular(sample: Sample) -> Sample:
    """Keep the paragraphs whose sentences do not all have a capital and a final mark, where a splitter has doubts."""
    is_last, is_first = np.roll(sample.begins >= SENTENCE, -1), sample.begins >= SENTENCE
    is_odd = is_last & ~sample.where(lambda form: form in '.?!"') | is_first & sample.where(str.islower)
    owners = np.cumsum(sample.begins == PARAGRAPH)
    return sample[(np.bincount(owners, is_odd) > 0)[owners]]


def short_sentences(sample: Sample) -> Sample:
    owners = np.cumsum(sample.begins >= SENTENCE)
    return sample[(np.bincount(owners) <= 9)[owners]]


def varied(silver: Sample, own: Sample, random: np.random.Generator) -> Sample:
    """Make text with many doubtful places, as mail and forums have: greetings, names and titles that run together."""
    odd, short = irregular(silver), short_sentences(silver + own + own + own)
    parts = [silver.some(700_000, random), odd.some(400_000, random), own]
    parts.append(odd.some(300_000, random).run_together(0.6, random))
    for source in (own, own, short.some(250_000, random)):
        mixed = source.shuffled(SENTENCE, random).without_stops(0.35, random)
        mixed.begins[mixed.begins == SENTENCE] = PARAGRAPH
        parts.append(mixed.run_together(0.7, random))
    return sum(parts[1:], parts[0])


def letters_before(sample: Sample) -> np.ndarray:
    """Count the characters, white space aside, before each token."""
    return offsets_of(np.array([len(unit.form.replace(" ", "")) for unit in sample.units])[sample.ids])[:-1]


def labelled_by(teacher: Section, text: bytes) -> Sample:
    return sample_of(map(Tokenizer(teacher, "none").read, text_chunks(text, "<silver>")), ALL, {})


def split_again(sample: Sample, teacher: Section) -> Sample:
    """Let the teacher split the sample's text. The new tokens take the tags and relations of the old ones."""
    split = labelled_by(teacher, sample.laid_out()[0])
    old_tokens = np.searchsorted(letters_before(sample), letters_before(split), "right") - 1
    return replace(split, roles=sample.roles[old_tokens])


def taught_mail(student: Section, teacher: Section, silver: Sample, own: Sample) -> Section:
    """Go on training the student's weights on made-up mail, among some of the other text."""
    random = np.random.default_rng(1)
    source = silver.some(150_000, random) + own
    sentences = replace(source, begins=np.where(source.begins == SENTENCE, PARAGRAPH, source.begins)).laid_out()[0]
    mail = made_up_mail([text.strip() for text in sentences.decode().split("\n\n") if 0 < len(text) < 130], MAILS)
    other = irregular(silver).some(300_000, random) + silver.some(200_000, random) + own
    student = refitted(student, labelled_by(teacher, mail.encode() + other.laid_out()[0]), epochs=4)
    # The weights have now learned what the teacher's network adds, so the student's is asked only without punctuation.
    network = student.parts["network"]
    student.parts["network"] = replace(network, values=network.values | {"doubt": 0})
    return student


def student_of(teacher: Section, silver: Sample, own: Sample) -> Section:
    labelled = split_again(varied(silver, own, np.random.default_rng(0)), teacher)
    student = estimate_from_samples(labelled, sum([own] * OWN_COPIES, silver), silver_lessons=STUDENT_LESSONS)
    return taught_mail(student, teacher, silver, own)


def starter_tokenizer(silver: Iterable[Batch], own: Iterable[Batch], treebank: Iterable[Batch]) -> Section:
    """`own` has trees whose sentence ends are the writer's, as in text with a sentence a line. It may be empty."""
    roles: dict[str, int] = {}
    gold, labelled, written = (sample_of(trees, ALL, roles) for trees in (treebank, silver, own))
    return student_of(estimate_from_samples(gold, labelled, silver_lessons=TEACHER_LESSONS), labelled, written)
