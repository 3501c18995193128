"""How work is run: the pipeline of a study, and the runners that analyses are given."""
