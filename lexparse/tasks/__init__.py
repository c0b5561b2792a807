"""Private: whole jobs, each the body of a command: converting, comparing, voting, getting a model and so on.

A module here has one job, and its public function is listed in `lexparse.__all__`. `conversion.py` is a short one to
start with. Tasks may import training, the parser and every layer below them, but no command or integration.
"""
