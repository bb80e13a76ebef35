"""--sample: a fair sample from a file of any size, in one pass and in bounded memory.

Each row gets a priority, and those with the lowest are kept (bottom-k sampling; Cohen and Kaplan
2007). The ways to draw differ only in how they give priorities.
"""
