"""A week as a planner states it, with dates, shifts and statuses; and the `Workload` that it comes to."""
