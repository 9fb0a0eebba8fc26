"""The commands and their arguments. A command's docstring is its help text.

Every module here is imported at every start, even for `--help`. So a command imports whatever needs numpy, scipy,
numba, matplotlib or aiohttp inside its own body.
"""
