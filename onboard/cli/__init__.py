"""The command line: `app` lists the `commands`, which call on `work` and hand what it finds to `render`."""
