"""The local search for a workload. `population` has its entry point."""
