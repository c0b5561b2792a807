from lexparse.cli import main

main()
