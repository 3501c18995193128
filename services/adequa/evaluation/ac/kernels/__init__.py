"""The compiled part of the AC optimal power flow."""
