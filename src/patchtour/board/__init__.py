"""The planning board: a page in the browser, and the server behind it. docs/board.md describes both.

Neither holds any planning logic. Every step is one of `planning.desk`.

| Module | Its job |
|---|---|
| `server` | The socket, the folder and the secret of a running board |
| `guard` | What a request must have before it reaches a route |
| `routes`, `bodies` | The JSON routes, and what they take |
| `week_view`, `reading_view` | A plan and a reading, as the page draws them |
| `downloads` | The files that can be fetched |
| `static/` | The page. Its scripts need no build step |
"""
