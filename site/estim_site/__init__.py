"""The compiler: it reads the book, checks it, renders it, bundles Python and writes the site."""
