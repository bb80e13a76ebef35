"""The learners that are trained by gradient descent, and their compiled loops."""
