def pytest_addoption(parser):
    parser.addoption("--record", action="store_true", help="write the counts of work, after a change that was meant")
