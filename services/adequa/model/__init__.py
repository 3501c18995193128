"""The shared vocabulary: cases, batches of states, outcomes and tallies."""
