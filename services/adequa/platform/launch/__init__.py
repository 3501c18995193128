"""The processes of a deployment, put together from the services: a server, a worker, or everything."""
