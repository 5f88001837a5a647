from heliogrid.cli import main

main()
