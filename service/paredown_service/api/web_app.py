"""The web page and the API behind it, closed to other sites in the same browser."""

import json
from contextlib import suppress
from importlib.resources import files
from ipaddress import ip_address
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from paredown import example_path

from .connect_app import ConnectApp
from .http import Send, respond

_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".csv": "text/csv",
    ".yaml": "application/yaml",
}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for "
    "'script'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY.encode()),
    (b"referrer-policy", b"no-referrer"),
    (b"x-content-type-options", b"nosniff"),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"cross-origin-opener-policy", b"same-origin"),
    (b"cache-control", b"no-store"),
]


def _pages() -> dict[str, tuple[bytes, str]]:
    """Read once, so that no request ever names a path on disk."""
    package = Path(str(files("paredown")))
    folder = package / "web" if (package / "web").exists() else package.parents[1] / "web"
    found = {
        f"{prefix}/{path.relative_to(root).as_posix()}": (
            path.read_bytes(),
            f"{_TYPES[path.suffix]}; charset=utf-8",
        )
        for prefix, root in (("", folder), ("/examples", example_path().parent))
        for path in root.rglob("*")
        if path.suffix in _TYPES
    }
    return found | {"/": found["/index.html"]}


class WebApp:
    def __init__(self, api: ConnectApp, own_host: str, public_url: str, needs_token: bool) -> None:
        self._api, self._pages, self._needs_token = api, _pages(), needs_token
        self._public = urlsplit(public_url.lower())
        self._names = {"localhost", own_host.lower(), self._public.hostname} - {None}

    async def __call__(self, scope: Any, receive: Any, send: Send) -> None:
        async def send_guarded(message: Any) -> None:
            if message["type"] == "http.response.start":
                message = message | {"headers": [*message["headers"], *_HEADERS]}
            await send(message)

        headers = {
            name.decode("latin-1"): value.decode("latin-1").lower()
            for name, value in scope["headers"]
        }
        if refusal := self._refusal(headers):
            body = json.dumps({"code": "permission_denied", "message": refusal}).encode()
            await respond(send_guarded, 403, body, "application/json")
        elif scope["method"] in ("GET", "HEAD") and scope["path"] in self._pages:
            await respond(send_guarded, 200, *self._pages[scope["path"]])
        else:
            await self._api(scope, receive, send_guarded)

    def _refusal(self, headers: dict[str, str]) -> str:
        host, origin = headers.get("host", ""), headers.get("origin")
        # A site can point its own name at this machine, but it cannot know a token.
        if not self._needs_token and not self._is_ours(host):
            return (
                "This service does not answer to that host name. Name its address with --web-url."
            )
        public = f"{self._public.scheme}://{self._public.netloc}"
        if origin not in (None, f"http://{host}", f"https://{host}", public):
            return "Requests from other sites are refused."
        return ""

    def _is_ours(self, host: str) -> bool:
        with suppress(ValueError):
            name = urlsplit(f"//{host}").hostname or ""
            return name in self._names or bool(ip_address(name))
        return False
