"""Wave buoy and wave model files, with a module for each maker.

To read another format, write a module with `is_<format>(text)` and `read_<format>(path, text, defaults)`, which
returns the seas by time, and add a row to `_FORMATS` in `sea_files`.
"""
