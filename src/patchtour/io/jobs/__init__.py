"""Tables with a row for each job: furnace jobs, flow shops and orders, and the rate bands of a furnace."""
