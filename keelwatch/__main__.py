"""`python -m keelwatch` runs the `keelwatch` command."""

from keelwatch.onboard.cli.app import main

main()
