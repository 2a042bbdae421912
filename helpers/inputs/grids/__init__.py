"""A CSV, TSV or xlsx file as rows of text, before any meaning is given to them."""
