"""Methods for a workload: jobs with times, on one line or several.

| Module | Its job |
|---|---|
| `tabulated`, `timing` | The workload as arrays, and a job's finish as kernels work it out |
| `construction`, `insertion` | First plans, and new jobs put into an earlier plan |
| `memetic` | Local search: a population of plans, improved by simulated annealing |
| `decision`, `dynamic_program` | Is there a better plan? The answer "no" is a proof |
| `enumeration` | The same question for a few jobs that share a crew |
| `relaxations`, `period_flows` | Lower bounds for the workloads that are not proven |

Each is imported from its own module, so that a solve loads only the methods that it runs.
"""
