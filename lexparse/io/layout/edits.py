"""The two characters that layout writes. Each step returns as many characters as it was given, so places hold."""

DROPPED = "\0"  # in place of a character that is no part of the prose; readers refuse text that has one
BREAK = "\u2029"  # the end of a paragraph
