"""Private: from candidates to trees and packed forests, and what a forest says about a parse."""
