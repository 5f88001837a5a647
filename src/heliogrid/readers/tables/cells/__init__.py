"""One column of text, and what its cells spell. Each distinct spelling is read once."""
