"""The configuration's tables, and how its file is read.

`keelwatch send` reads a configuration and must start quickly, so nothing here may import numpy, scipy or numba.
"""
