"""Models of the log density ratio. Each learner takes a TrainingSet and returns a Model.

The development families, on which constants here and in transforms/ were tuned, are `core` and
`further` of docs/accuracy.md. Caps on columns, rows and steps bound the time of a fit.
"""
