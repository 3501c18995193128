"""Whose call this is. The server sets it around each RPC, and the stores read it."""

from contextvars import ContextVar

DEFAULT_TENANT = "default"
current_tenant = ContextVar("tenant", default=DEFAULT_TENANT)
# Who within the tenant, for the record. Empty where the server asks for no credentials.
current_caller = ContextVar("caller", default="")
