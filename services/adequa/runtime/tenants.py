"""Whose call this is. The server sets it around each RPC, and the stores read it."""

from contextvars import ContextVar

DEFAULT_TENANT = "default"
current_tenant = ContextVar("tenant", default=DEFAULT_TENANT)
