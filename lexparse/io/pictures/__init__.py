"""Private: drawing trees as text, SVG and HTML.

Start at `scene.py`, which says what a picture shows. `terminal.py` and `svg.py` draw a scene, and `page.py` puts many
into one HTML file. They may import `io/formats/` and `trees/`, and know no model.
"""
