"""A planner's work in progress, which the board shows: the files, the corrections, the edits and the plans.

Every step makes a new `Revision`, and all are kept on disk. So any step can be undone, and none is lost.

| Module | Its job |
|---|---|
| `inputs` | The uploaded files with their options, and reading them |
| `corrections` | Turning a choice for a column or a sheet into options |
| `glances` | The cells of the files: their headings, and the place that a refusal names |
| `revisions` | One state of the work, and its `Plan` |
| `edits`, `order_form` | Changes to a week and to its plan |
| `store` | The folder that holds the revisions |
| `searching` | A search on another thread |
| `desk` | All of it together, behind one lock |
"""
