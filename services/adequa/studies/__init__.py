"""The front door: the pipeline of a study, its two executors, and its life cycle."""
