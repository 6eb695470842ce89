"""Arrays whose operations are written on a tape, which one kernel runs when a result is needed.

A criterion is hundreds of small operations, nearly all within one node. On the tape they cost one launch and no
compilation, whoever wrote the criterion.
"""
