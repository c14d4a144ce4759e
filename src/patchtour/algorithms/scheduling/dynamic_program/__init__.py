"""The exact method for a workload, with its bounds. `beam_search` has its entry point."""
