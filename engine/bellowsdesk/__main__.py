from bellowsdesk.cli import main

main()
