"""What the services stand on: settings, Redis, Celery, the gRPC server and child processes."""
