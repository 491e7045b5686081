from newcomb.cli import main

main()
