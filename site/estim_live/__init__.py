"""The Python that answers the page: demo frames, code cells and formula trials.

It runs in Pyodide, in the reader's worker and under Node at build time alike.
"""
