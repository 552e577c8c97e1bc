"""The numerical sense: the PBH test in floating point, as a search for the least singular value.

All of it works on the transposes, so that a left vector w of [A - zF | B] is a column x.
"""
