"""A seeded campaign of density matrices against LAPACK's.

`families` makes the systems, `cases` crosses them with the options and runs them, `exact` has the true answers, and
`bounds` says how far from those a result may lie. To run it, or to replay one case:

    PYTHONPATH=bindings/python:tests python -m campaign --help
"""
