"""How the gRPC services are served."""

# By the names that `adequa serve` knows them by. These compute in the server's own process, and need Redis only for
# stored cases. Any other service is served with the study service, and runs its work on the workers.
STANDALONE_SERVICES = {
    "network": "adequa.v1.NetworkService",
    "selection": "adequa.v1.SelectionService",
    "evaluation": "adequa.v1.EvaluationService",
    "equivalents": "adequa.v1.EquivalentService",
    "indices": "adequa.v1.IndicesService",
}
