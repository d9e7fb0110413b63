"""The search problem that optimizers work on, and what is kept of their work."""
