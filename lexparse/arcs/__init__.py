"""Private: first-order passes over arc scores: pruning, spanning trees and the repair of crossing arcs."""
