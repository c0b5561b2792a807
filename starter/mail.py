"""Made-up mail and postings: ordinary sentences among greetings, signatures, dates, addresses and rules.

The silver text has little of these. They are put together at random and carry no labels; a teacher splits them.
"""

import random
import re
from collections.abc import Sequence

_NAME = re.compile(r"(?<=[a-z] )[A-Z][a-z]{2,} [A-Z][a-z]{2,}(?= [a-z])")
_PARTS = {
    "greeting": "Hi|Hello|Dear|Hey|Good morning|Greetings",
    "closing": "Thanks|Regards|Best regards|Sincerely|Cheers|Thank you|Best|Take care|Love|Thx",
    "label": "From|To|Cc|Subject|Sent|Date|Email|E-mail|Source|Note|Attn|Re|Groups|Location|Website",
    "line": "Phone|Fax|Tel|Cell|Office|Home|Direct",
    "domain": "com|com|org|net|edu|co.uk",
    "extension": "doc|xls|pdf|jpg|htm|ppt",
    "month": "January|March|April|June|July|September|Oct|Nov|Dec",
    "half": "AM|PM",
}
_TEMPLATES = (
    *("{first},", "{first} -", "{first}:", "{greeting} {first},", "{greeting},", "{first}", "{name}", "{initials}"),
    *("{closing},", "{closing}, {first}", "{closing}, {name}", "{closing}. {first}", "{closing}", "-{first}"),
    *(
        "{name} {date} {time}",
        "{name} {date} {time}",
        "{address} on {date} {time}",
        '"{name}" <{address}> {date} {time}',
    ),
    *("{name}@{company} {date} {time}", "{date} {time}", "{month} {day}, {year}", "{name} {other} {line}: {phone}"),
    *("{label}: {name}", "{label}: {address}", '{label}: "{name}" <{address}>', "{label}: {word}.{last}.{word}"),
    *("{line}: {phone}", "{phone} ({line})", "{address}", "{url}", "{url}", "[{url}]", "{rule}", "{rule}", "--"),
    *("- {last}.{extension}", "- {last}_{word}.{extension}", "({other})", "{other}", "Posted by {name} on {date}"),
)


def _furniture(names: Sequence[str], chance: random.Random) -> str:
    name, other, number = chance.choice(names), chance.choice(names), chance.randrange
    (first, last), word = name.split(), other.split()[1].lower()
    parts = {part: chance.choice(choices.split("|")) for part, choices in _PARTS.items()}
    day, year, host = number(1, 29), number(1995, 2025), f"{word}.{parts['domain']}"
    return chance.choice(_TEMPLATES).format(
        **parts,
        name=name,
        first=first,
        last=last,
        other=other,
        word=word,
        day=day,
        year=year,
        company=word.upper(),
        initials=chance.choice([str.upper, str.lower])(first[0] + last[0]),
        date=f"{number(1, 13):02}/{day:02}/{year}",
        time=f"{number(1, 13):02}:{number(60):02} {parts['half']}",
        phone=chance.choice(["({}) {}-{}", "{}-{}-{}"]).format(number(200, 999), number(200, 999), number(1000, 9999)),
        address=f"{chance.choice([first + '.', first[0].lower()])}{last.lower()}@{host}",
        url=f"http://www.{host}/{chance.choice(['', first.lower(), f'{last.lower()}/{year}.html'])}",
        rule=chance.choice("-=_*") * number(5, 60),
    )


def made_up_mail(sentences: Sequence[str], count: int, seed: int = 0) -> str:
    """Write `count` paragraphs. The names in them are drawn from the sentences."""
    chance, names = random.Random(seed), _NAME.findall("\n".join(sentences)) or ["Ann Lee"]
    paragraphs = (
        [_furniture(names, chance) if chance.random() < 0.55 else chance.choice(sentences) for _ in range(size)]
        for size in chance.choices([1, 2, 2, 3, 3, 4, 5], k=count)
    )
    return "".join(" ".join(pieces) + "\n\n" for pieces in paragraphs)
