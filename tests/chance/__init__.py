"""Statistical tests of the draws, and the exact bytes that a seed gives."""
