"""Running HiGHS without leaving a trace for the caller's own use of it."""

import highspy


def new_program(pivots: int) -> highspy.Highs:
    """A silent LP, each run of which stops after so many pivots and can be resumed."""
    highs = highspy.Highs()
    options = {"output_flag": False, "presolve": "off", "simplex_iteration_limit": pivots}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    return highs


def run_slice(highs: highspy.Highs) -> highspy.HighsModelStatus:
    """The first run on a thread fixes the size of that thread's pool of workers, and a later run that asks
    for another size fails. So a pool that we start has one worker, and is shut down again.

    Version 1.16.0 cannot tell whether the caller has a pool, but one that is shut down only starts again.
    """
    if getattr(highspy.Highs, "getThreadSchedulerNumThreads", int)():
        highs.setOptionValue("threads", 0)
        highs.run()
    else:
        highspy.Highs.resetGlobalScheduler(True)
        highs.setOptionValue("threads", 1)
        try:
            highs.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)
    status: highspy.HighsModelStatus = highs.getModelStatus()
    return status
