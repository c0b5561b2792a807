"""Private: readers that take the prose out of HTML, Markdown, subtitles, `.docx` and PDF, and the rows out of sheets.

Each is a thin adapter over a library, and yields `Piece`s of text that know their place in the file. Start at
`pieces.py`. No reader knows of sentences, and none runs or fetches anything that a file names.
`formats/corpora/extracted.py` makes batches of the pieces. This folder may import `io/streams/`, but not `io/formats/`.
"""
