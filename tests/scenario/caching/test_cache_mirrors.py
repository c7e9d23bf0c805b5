"""Mirrors of the store: a real nginx, and servers that misbehave. All run on loopback."""

import base64
import gzip
import hashlib
import io
import subprocess
import tarfile
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from harness import Workspace, write
from servers import certificate, closed_port, nginx
from team import ALL_SOURCES, Team


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    """Its store is full, and is only ever a mirror."""
    team = Team(Workspace(tmp_path_factory.mktemp("mirrors")))
    team.work.env["no_proxy"] = "127.0.0.1"
    first = team.checkout()
    first.build()
    team.expected = first.installed()
    return team


def build_from(team, *mirrors, words=(), env=None):
    """Builds a new checkout with an empty store of its own, and checks the result."""
    checkout = team.checkout()
    checkout.store = checkout.top / "store"
    settings = {"ECOS_CACHE": str(checkout.store), "ECOS_CACHE_MIRRORS": " ".join(mirrors)}
    checkout.compiled = checkout.build(*words, env=settings | (env or {}))
    assert checkout.installed() == team.expected
    return checkout


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        path = self.server.store / "/".join(self.path.split("?")[0].split("/")[-2:])
        try:
            self.server.behave(self, path.read_bytes() if path.exists() else None)
        except ConnectionError:
            pass

    def send(self, body, status=200, length=None, **headers):
        self.send_response(404 if body is None else status)
        body = body or b""
        for name, value in (headers | {"Content-Length": length or len(body)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def serving(store, behave):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.store, server.behave, server.requests = store, behave, []
        server.url = f"http://127.0.0.1:{server.server_port}/PATH"
        server.ending = threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield server
        finally:
            server.ending.set()
            server.shutdown()


def test_nginx_serves_a_store_to_a_build_with_an_empty_one(team, tmp_path):
    with nginx(tmp_path, team.store) as url:
        checkout = build_from(team, f"{url}/PATH")
    assert checkout.compiled == [] and checkout.warnings() == []
    assert len((tmp_path / "requests").read_text().splitlines()) == 2

    # What came from the mirror is in the build's own store now.
    assert team.checkout().build(env={"ECOS_CACHE": str(checkout.store)}) == []
    assert team.report("verify", f"--store={checkout.store}")["damaged"] == []


def test_https_needs_a_certificate_that_is_trusted(team, tmp_path):
    key = certificate(team.work, tmp_path / "key.pem")
    with nginx(tmp_path, team.store, key) as url:
        assert build_from(team, f"{url}/PATH", env={"SSL_CERT_FILE": str(key)}).compiled == []
        untrusted = build_from(team, f"{url}/PATH")
    assert untrusted.compiled == ALL_SOURCES and len(untrusted.warnings()) == 1


def test_mirrors_are_tried_in_order_and_the_site_can_name_them(team, tmp_path):
    with serving(team.store, Handler.send) as last:
        checkout = team.checkout()
        urls = [f"file://{tmp_path}/PATH", f"file://{team.store}", last.url]
        write(checkout.tree / "ecos.site", "".join(f"cache_mirror {url}\n" for url in urls))
        assert checkout.build(env={"ECOS_CACHE": str(tmp_path / "store")}) == []
    assert checkout.warnings() == []
    assert not [path for path in last.requests if path.endswith(".entry")]


def test_explain_compares_with_what_a_mirror_has(team, tmp_path):
    checkout = team.checkout()
    checkout.run("ecosconfig", "set", "CYGNUM_LAMP_WATTS=60")
    env = {"ECOS_CACHE": str(tmp_path), "ECOS_CACHE_MIRRORS": f"file://{team.store}/PATH"}
    assert checkout.build("--explain", env=env) == ["dimmer.S", "lamp.c"]
    reason = "CYGPKG_LAMP:compile runs: option CYGNUM_LAMP_WATTS changed from 40 to 60"
    assert reason in checkout.lines


def test_a_mirror_that_is_down_costs_one_warning_without_its_password(team):
    with closed_port() as port:
        down = f"http://name:secret@127.0.0.1:{port}/PATH?token=secret"
        checkout = build_from(team, down, f"file://{team.store}/PATH")
    assert checkout.compiled == []
    assert [f"mirror http://127.0.0.1:{port}/PATH: " in line for line in checkout.warnings()] == [
        True
    ]
    assert "secret" not in checkout.result.stderr


def test_netrc_gives_the_password(team, tmp_path):
    def ask_for_it(handler, body):
        is_known = (
            handler.headers["Authorization"] == f"Basic {base64.b64encode(b'me:pw').decode()}"
        )
        handler.send(*((body,) if is_known else (b"", 401)))

    with serving(team.store, ask_for_it) as server:
        env = {"HOME": str(tmp_path)}
        assert "~/.netrc" in build_from(team, server.url, env=env).warnings()[0]
        write(tmp_path / ".netrc", "machine 127.0.0.1 login me password pw\n")
        assert build_from(team, server.url, env=env).compiled == []


def test_only_three_schemes_are_used(team):
    assert "must start with file://" in build_from(team, str(team.store)).warnings()[0]


def for_entries(change):
    def behave(handler, body):
        handler.send(change(body) if body and handler.path.endswith(".entry") else body)

    return behave


def stall(handler, _):
    handler.server.ending.wait()


def drip(handler, _):
    handler.send(b"{", length=10**6)
    while not handler.server.ending.wait(0.2):
        handler.wfile.write(b" ")


def redirect(handler, body):
    if handler.path.startswith("/moved/"):
        handler.send(body)
    else:
        handler.send(b"", 302, Location=f"/moved{handler.path}")


def redirect_to_a_file(handler, _):
    handler.send(b"", 302, Location=f"file://{handler.server.store}{handler.path}")


def compress(handler, body):
    handler.send(gzip.compress(body), **{"Content-Encoding": "gzip"})


def forbid_entries(handler, body):
    handler.send(*((b"", 403) if handler.path.endswith(".entry") else (body,)))


def cut_off(handler, body):
    handler.send(body and body[: len(body) // 2], length=body and len(body))


def flip_a_bit(body):
    middle = len(body) // 2
    return body[:middle] + bytes([body[middle] ^ 1]) + body[middle + 1 :]


def repacked(change, sums_too=False, mode=0o644):
    """An entry that is a sound archive, but with other members."""

    def repack(body):
        plain = subprocess.check_output(["zstd", "-dc"], input=body)
        with tarfile.open(fileobj=io.BytesIO(plain)) as archive:
            members = {member.name: archive.extractfile(member).read() for member in archive}
        before = members["0"]
        change(members)
        if sums_too:
            old, new = (
                hashlib.sha256(text).hexdigest().encode() for text in (before, members["0"])
            )
            members["SUMS"] = members["SUMS"].replace(old, new)
        packed = io.BytesIO()
        with tarfile.open(fileobj=packed, mode="w") as archive:
            for name, content in members.items():
                member = tarfile.TarInfo(name)
                member.size, member.mode = len(content), mode
                archive.addfile(member, io.BytesIO(content))
        return packed.getvalue()

    return for_entries(repack)


def alter_a_file(members):
    members["1"] += b"\n"


def add_a_member_outside(members):
    members["../../../escaped"] = b""


def name_a_file_outside(members):
    members["0"] = members["0"].replace(b"\nfile\t", b"\nfile\t$(PREFIX)/../escaped\t")


def send_another_entry(handler, body):
    others = (path.read_bytes() for path in handler.server.store.glob("*/*.entry"))
    for_entries(lambda own: next(other for other in others if other != own))(handler, body)


# What the server does; whether the build is restored from it; the warning; the most requests.
BEHAVIOURS = {
    "404": (lambda handler, _: handler.send(None), False, None, None),
    "500": (lambda handler, _: handler.send(b"sorry", 500), False, "it answers 500", 1),
    "stall": (stall, False, "too slow", 1),
    "drip": (drip, False, "too slow", 1),
    "redirect": (redirect, True, None, 4),
    "loop": (
        lambda handler, _: handler.send(b"", 302, Location=handler.path),
        False,
        "redirects",
        6,
    ),
    "redirect to a file": (redirect_to_a_file, False, "did without", 1),
    "cut off": (cut_off, False, "did without", 1),
    "web page": (lambda handler, _: handler.send(b"\n<html>"), False, "with a web page", None),
    "403": (lambda handler, _: handler.send(b"", 403), False, "every request with 403", None),
    "403 for some": (forbid_entries, False, None, None),
    "short entry": (for_entries(lambda body: body[:-40]), False, "damaged", None),
    "flipped bit": (for_entries(flip_a_bit), False, "damaged", None),
    "another entry": (send_another_entry, False, "damaged", None),
    "repacked": (repacked(lambda _: None), True, None, 2),
    "made-up permission bits": (repacked(lambda _: None, mode=0o777), True, None, 2),
    "content encoding": (compress, True, None, 2),
    "altered file": (repacked(alter_a_file), False, "damaged", None),
    "member outside": (repacked(add_a_member_outside), False, "damaged", None),
    "file outside": (repacked(name_a_file_outside, sums_too=True), False, None, None),
}


@pytest.mark.parametrize("name", BEHAVIOURS)
def test_whatever_a_mirror_does_the_build_is_right(team, name):
    behave, is_restored, warning, most_requests = BEHAVIOURS[name]
    with serving(team.store, behave) as server:
        checkout = build_from(team, server.url)
    assert checkout.compiled == ([] if is_restored else ALL_SOURCES)
    assert [warning in line for line in checkout.warnings()] == ([True] if warning else [])
    assert most_requests is None or len(server.requests) <= most_requests
    assert not list(checkout.top.rglob("escaped"))
    assert team.report("verify", f"--store={checkout.store}")["damaged"] == []
