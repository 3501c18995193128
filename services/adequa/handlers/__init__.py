"""Work that needs no study, from request messages to responses. Python and gRPC callers share it."""
