"""An OIDC issuer on loopback: its description, its keys, and tokens that it signs."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import jwt
from cryptography.hazmat.primitives.asymmetric import ec, rsa

AUDIENCE = "adequa"


def new_key(algorithm):
    return rsa.generate_private_key(65537, 2048) if algorithm == "RS256" else ec.generate_private_key(ec.SECP256R1())


class Issuer(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.keys = {"first": ("RS256", new_key("RS256"))}
        self.is_broken = False
        self.asked = threading.Event()
        self.may_answer = threading.Event()
        self.may_answer.set()

    def token(self, key_id="first", signed_by=None, **changes):
        """A claim of None is left out. `signed_by` is another algorithm and key than those of the id."""
        algorithm, key = signed_by or self.keys[key_id]
        usual = {"iss": self.url, "aud": AUDIENCE, "exp": time.time() + 600, "sub": "ann", "tenant": "alice"}
        claims = usual | {"roles": ["runner"]} | changes
        given = {name: value for name, value in claims.items() if value is not None}
        return jwt.encode(given, key, algorithm, headers={"kid": key_id})

    def document(self, path):
        if path == "/.well-known/openid-configuration":
            return {"issuer": self.url, "jwks_uri": f"{self.url}/keys"}
        keys = [
            jwt.get_algorithm_by_name(algorithm).to_jwk(key.public_key(), as_dict=True) | {"kid": key_id}
            for key_id, (algorithm, key) in self.keys.items()
        ]
        return {"keys": keys}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.set()
        self.server.may_answer.wait(30)
        self.send_response(500 if self.server.is_broken else 200)
        self.end_headers()
        self.wfile.write(json.dumps(self.server.document(self.path)).encode())

    def log_message(self, *_):
        pass


@contextmanager
def running_issuer():
    with Issuer() as issuer:
        threading.Thread(target=issuer.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield issuer
        finally:
            issuer.shutdown()
