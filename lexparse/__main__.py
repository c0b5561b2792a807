from lexparse.cli import run

run()
