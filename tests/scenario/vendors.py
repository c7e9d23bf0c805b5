"""A vendor who publishes an index, signed by the real minisign."""

import json

from distributions import make_archive, package


def release(short, version="v1", cdl="", meta=None, records="", more=""):
    """The members of a distribution. `cdl` goes in the cdl_package's body, and `more` after it."""
    members = package(short, version, records=records)
    text = f"cdl_package CYGPKG_{short.upper()} {{\n{cdl}\n}}\n{more}\n"
    members[f"{short}/{version}/cdl/{short}.cdl"] = text
    return members | ({f"{short}/{version}/package.meta": meta} if meta else {})


class Vendor:
    def __init__(self, work, name="acme"):
        self.work, self.name = work, name
        self.folder = work.root / name
        self.folder.mkdir()
        self.secret_key, self.public_key = work.root / f"{name}.key", work.root / f"{name}.pub"
        self.index = self.folder / "index.json"
        self.signature = self.folder / "index.json.minisig"
        work.env |= {"HOME": str(work.root), "XDG_CONFIG_HOME": "", "no_proxy": "127.0.0.1"}
        work.run("minisign", "-G", "-W", "-p", self.public_key, "-s", self.secret_key)

    def offer(self, short, version="v1", **parts):
        return make_archive(
            self.folder / f"{short}-{version}.epk", release(short, version, **parts)
        )

    def publish(self, *options, **how):
        """The vendor has no repository."""
        words = ["index", self.folder, "--sign", self.secret_key, *options]
        return self.work.ecosadmin(*words, env={"ECOS_REPOSITORY": str(self.folder)}, **how)

    def trust(self, url=None):
        url = url or self.folder
        return self.work.ecosadmin("source", "add", self.name, url, "--key", self.public_key)

    def open_shop(self, url=None):
        self.publish()
        self.trust(url)
        return self

    def read_index(self):
        return json.loads(self.index.read_text())

    def sign(self, document=None, *options):
        """Signs the index as it is, or this in its place."""
        if document is not None:
            self.index.write_text(document if isinstance(document, str) else json.dumps(document))
        self.work.run("minisign", "-S", *options, "-s", self.secret_key, "-m", self.index)


def installed(work):
    return sorted(work.ecosadmin("list").stdout.replace("CYGPKG_", "").lower().splitlines())
