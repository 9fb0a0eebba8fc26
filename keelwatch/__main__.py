from keelwatch.onboard.commands.app import main

main()
