"""Hull, RAO and stability files.

To read another program's RAOs, write a function in `rao_files` that gives `to_grid` its entries in Keelwatch's axes,
list it in `_PROGRAM_READERS`, and let `rao_format` know it. A mesh format needs a branch in `mesh_format` and in
`read_mesh`.
"""
