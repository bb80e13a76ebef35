"""The table of comparisons as a document, and as plain records."""
