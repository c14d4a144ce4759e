"""The certificate of branch-and-cut: a tree whose leaves hold Lagrangian bounds."""
