"""All that a deployment adds to the engine: Redis, the database, Celery, the gRPC server, sign-in and processes."""
