"""Changes of coordinates, and dimension reduction."""
