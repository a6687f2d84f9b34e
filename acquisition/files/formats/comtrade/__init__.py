"""COMTRADE (IEEE C37.111) of 1991, 1999 and 2013.

The `comtrade` package (0.2.0) is quick enough, but is not used. Of nine real records it refuses one for
an impossible date and one for its code page, and in binary files of 1991 it takes every count of -1 for
a missing sample. Rates, gaps and primary values would still have to be worked out here.
"""
