"""Private: what the server answers, as plain functions that know nothing of HTTP.

Start at `questions.py`: a `Question` is some texts and a `Task` to do with each, and many questions can be answered in
one batch. `udpipe.py` makes the questions of UDPipe's `/process`, and `sentences.py` those of the JSON routes,
with `matches.py` for searches. `texts.py` cuts and joins texts into batches, and `models.py` finds a served model by
its name. They import `pipeline/`, `patterns/` and `io/`.
"""
