"""Private: the experiments of Collins et al. (1998), on any treebank.

Start at `running.py`. `plan.py` lists the grammars to compare, `trials.py` trains and scores one of them, and
`report.py` shows the results. They may import training and every layer below it.
"""
