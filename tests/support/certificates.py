"""Certificates for loopback, made afresh for each test."""

from types import SimpleNamespace

import trustme


def certificates(folder, *clients):
    """Paths of `ca`, and a (certificate, key) pair of paths for `server` and for each client, by its name."""
    folder.mkdir(exist_ok=True)
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    pairs = {}
    for name in ("server", *clients):
        issued = authority.issue_cert("127.0.0.1", "localhost", common_name=name)
        pairs[name] = folder / f"{name}.pem", folder / f"{name}.key"
        issued.cert_chain_pems[0].write_to_path(pairs[name][0])
        issued.private_key_pem.write_to_path(pairs[name][1])
    return SimpleNamespace(ca=folder / "ca.pem", **pairs)
