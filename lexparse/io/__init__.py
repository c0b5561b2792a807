"""Private: everything between a user's files and a batch, and back.

`streams/` turns a path into chunks of UTF-8, `documents/` takes the prose out of HTML, PDF and the like, and `formats/`
turns chunks into batches and batches into output. Start at `formats/sources.py`. Beside them are the conversion of
brackets (`heads/`), `pictures/`, downloads and the store of models. This layer may import `trees/` and `util/`, but no
model: a tokenizer is handed to it as a function.
"""
