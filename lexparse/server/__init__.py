"""Private: the web service behind `lexparse serve`, and its page.

Start at `application.py`, which has the routes. A request passes `guard.py` (who may ask), `limits.py` (how much),
`bodies.py` (its parameters) and `workers.py` (which thread). `starting.py` has the public functions, and
`connections.py` times out slow clients. The answers themselves come from `tasks/answers/`.
Only `cli/` may import this folder. It needs the extra `serve`.
"""
