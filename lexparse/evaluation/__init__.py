"""Private: scoring trees against gold ones, and comparing two parses.

Start at `evaluate.py`, the public function. `passages.py` aligns files whose tokens differ; `dependencies.py`,
`content_words.py` and `brackets.py` count the scores; `breakdowns.py` and `significance.py` add groups and tests.
`comparison.py` needs no gold trees. They may import `io/` and `trees/`, and know no model.
"""
