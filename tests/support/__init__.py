"""What several tests share: networks, independent solvers and a running platform."""
