"""Private: from a batch's candidates to its trees, and to its forests.

Start with `_search`, whose header lists a sentence's steps. Its subclasses also keep the chart as a packed forest
(`_chart_forest`, `_forest`), and read from that the arcs' expectations (`_marginals`) or the best few trees (`_nbest`,
`_kbest`). `confidence` calibrates the heads' probabilities. This folder may import the chart, `models` and `arcs`.
"""
