"""Private: sentences, trees and the conversions between them."""
