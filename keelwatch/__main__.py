from keelwatch.onboard.cli.app import main

main()
