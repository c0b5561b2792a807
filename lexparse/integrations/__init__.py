"""Private: lexparse inside other tools: spaCy, NLTK, pandas and Dask.

Start at the module that is named for the tool. Each may import any layer but the commands and the server. The tool
itself is imported only when it is used, so that plain parsing needs none of them.
"""
