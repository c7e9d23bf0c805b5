"""A real nginx on loopback, for the tests of mirrors and indexes."""

import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

from harness import write

NGINX = """
daemon off; master_process off; pid {top}/pid; error_log {top}/errors;
events {{}}
http {{
    access_log {top}/requests;
    client_body_temp_path {top}; proxy_temp_path {top}; fastcgi_temp_path {top};
    uwsgi_temp_path {top}; scgi_temp_path {top};
    server {{
        listen 127.0.0.1:{port} {options};
        {directives}
        location /files/ {{ alias {folder}/; }}
    }}
}}
"""


@contextmanager
def closed_port():
    """It is bound but not listened on, so nothing else can take it."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def certificate(work, path):
    """Writes a key and its self-signed certificate to one file."""
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    address = "subjectAltName=IP:127.0.0.1"
    work.run(*request.split(), "-addext", address, "-keyout", path, "-out", path)
    return path


@contextmanager
def nginx(top, folder, key=None, directives=""):
    """Serves a folder, by HTTPS if there is a key, and yields its URL. Logs go to `top`."""
    program = shutil.which("nginx") or "/usr/sbin/nginx"
    directives += f"ssl_certificate {key}; ssl_certificate_key {key};" if key else ""
    with closed_port() as port:
        text = NGINX.format(
            top=top, folder=folder, port=port, options="ssl" if key else "", directives=directives
        )
        config = write(top / "nginx.conf", text)
        with subprocess.Popen([program, "-p", top, "-e", top / "errors", "-c", config]) as server:
            try:
                while not (top / "pid").exists():
                    assert server.poll() is None, (top / "errors").read_text()
                    time.sleep(0.02)
                yield f"{'https' if key else 'http'}://127.0.0.1:{port}/files"
            finally:
                server.terminate()
