"""Plans and analyses as pages that need no network."""
