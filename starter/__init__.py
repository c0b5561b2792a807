"""How the starter model is made. See README.md in this folder."""
