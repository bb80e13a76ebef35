"""The longer parts of catalogue.py, which are plain data too."""
