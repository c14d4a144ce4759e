"""The certificates that rest on the assignment problem: its duals, a Hall violator, and its search tree."""
