"""source, search, install, outdated and upgrade."""

import json
import shutil
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from distributions import QUESTION, make_archive, refused, snapshot, target_record
from harness import write
from servers import certificate, nginx
from vendors import Vendor, installed, release

LOGIN_PAGE = "<!DOCTYPE html>\n<title>Sign in</title>\n"


@pytest.fixture
def vendor(work):
    """The lamp needs the bus."""
    vendor = Vendor(work)
    vendor.offer("bus")
    vendor.offer("lamp", cdl="requires CYGPKG_BUS")
    return vendor


def all_text(top):
    return b"".join(text for text in snapshot(top, leaving_out=()).values() if text)


def test_from_a_web_server_to_an_upgrade_and_back(work, vendor):
    vendor.publish()
    with nginx(work.directory, vendor.folder) as url:
        vendor.trust(url)
        empty = snapshot(work.repository)
        assert work.ecosadmin("install", "lamp").stdout.splitlines() == [
            "installed CYGPKG_LAMP v1 from acme",
            "installed CYGPKG_BUS v1 from acme, needed by CYGPKG_LAMP",
        ]
        first = snapshot(work.repository)
        assert f"{url}/lamp-v1.epk" in work.ecosadmin("info", "lamp").stdout
        assert work.ecosadmin("outdated").stdout == ""

        vendor.offer("fuse")
        vendor.offer("lamp", "v2", cdl="requires { CYGPKG_BUS && CYGPKG_FUSE }")
        vendor.publish()
        assert work.ecosadmin("outdated").stdout == "CYGPKG_LAMP v1 -> v2 from acme\n"
        work.ecosadmin("upgrade")
        assert installed(work) == ["bus: v1", "fuse: v1", "lamp: v2 v1"]
        assert work.ecosadmin("upgrade").stdout == "everything is up to date\n"
    work.ecosadmin("verify")
    work.ecosadmin("undo")
    assert snapshot(work.repository) == first
    work.ecosadmin("undo")
    assert snapshot(work.repository) == empty

    assert "cannot download" in refused(work, "install", "lamp")
    work.ecosadmin("install", "lamp", "--offline")
    assert installed(work) == ["bus: v1", "fuse: v1", "lamp: v2"]


@pytest.mark.parametrize("place", ["url", "netrc"])
def test_https_with_a_password_that_is_never_shown_or_kept_in_the_repository(work, vendor, place):
    key = certificate(work, work.root / "key.pem")
    users = work.write("users", "ann:{PLAIN}s3cret\n")
    guard = f"auth_basic shop; auth_basic_user_file {users};"
    vendor.publish()
    with nginx(work.directory, vendor.folder, key, guard) as url:
        results = [vendor.trust(url)]
        assert "certificate" in refused(work, "install", "lamp")
        work.env["SSL_CERT_FILE"] = str(key)
        assert "401" in refused(work, "install", "lamp")
        if place == "url":
            results.append(vendor.trust(url.replace("//", "//ann:s3cret@")))
            (kept,) = (work.root / ".config/cdlkit/credentials").iterdir()
            assert kept.stat().st_mode & 0o077 == 0
        else:
            write(work.root / ".netrc", "machine 127.0.0.1 login ann password s3cret\n")
        results.append(work.ecosadmin("install", "lamp", "--json"))
    results.append(work.ecosadmin("outdated", status=1))
    results += [work.ecosadmin(*words) for words in (["source", "list"], ["info", "lamp"])]
    assert installed(work) == ["bus: v1", "lamp: v1"]
    assert not any("s3cret" in result.stdout + result.stderr for result in results)
    assert b"s3cret" not in all_text(work.repository)


def test_a_token_in_the_query_goes_with_every_request(work, vendor):
    vendor.publish()
    guard = 'if ($arg_token != "s3cret") { return 403; }'
    with nginx(work.directory, vendor.folder, directives=guard) as url:
        vendor.trust(f"{url}/index.json?token=s3cret")
        work.ecosadmin("install", "lamp")
    assert b"s3cret" not in all_text(work.repository)


class Busy(SimpleHTTPRequestHandler):
    """Turns away the first request for each distribution."""

    def do_GET(self):
        self.server.requests.append(self.path)
        if self.path.endswith(".epk") and self.server.requests.count(self.path) == 1:
            self.send_error(429 if "lamp" in self.path else 503)
        else:
            super().do_GET()


def test_a_busy_server_is_asked_again(work, vendor):
    with HTTPServer(("127.0.0.1", 0), partial(Busy, directory=vendor.folder)) as server:
        server.requests = []
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            vendor.open_shop(f"http://127.0.0.1:{server.server_port}")
            work.ecosadmin("install", "lamp")
        finally:
            server.shutdown()
    assert len(server.requests) == 6 and installed(work) == ["bus: v1", "lamp: v1"]


def no_signature(vendor):
    vendor.signature.unlink()


def another_key(vendor):
    vendor.secret_key = Vendor(vendor.work, "other").secret_key
    vendor.publish()


def altered_index(vendor):
    vendor.index.write_text(vendor.index.read_text().replace("lamp", "lump"))


def altered_comment(vendor):
    vendor.signature.write_text(vendor.signature.read_text().replace("serial:", "serial:9"))


def cut_signature(vendor):
    vendor.signature.write_text(vendor.signature.read_text()[:100])


def changing_the_bus(change):
    def alter(vendor):
        archive = vendor.folder / "bus-v1.epk"
        archive.write_bytes(change(archive.read_bytes()))

    return alter


def login_page_for(name):
    return lambda vendor: write(vendor.folder / name, LOGIN_PAGE)


def lower_serial(vendor):
    old = vendor.index.read_bytes(), vendor.signature.read_bytes()
    vendor.publish()
    vendor.work.ecosadmin("outdated")
    vendor.index.write_bytes(old[0])
    vendor.signature.write_bytes(old[1])


def huge_index(vendor):
    with open(vendor.index, "r+b") as index:
        index.truncate((64 << 20) + 1)


def signed_with(**members):
    return lambda vendor: vendor.sign(vendor.read_index() | members)


def signed_with_the_bus(**members):
    def alter(vendor):
        index = vendor.read_index()
        index["distributions"][0] |= members
        vendor.sign(index)

    return alter


def unlisted_package(vendor):
    index = vendor.read_index()
    index["distributions"][0]["packages"][0]["version"] = "v9"
    vendor.sign(index)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (no_signature, "has no signature"),
        (another_key, "signed with another key"),
        (altered_index, "does not match its signature"),
        (altered_comment, "does not match its signature"),
        (cut_signature, "not in minisign's format"),
        (changing_the_bus(lambda old: old[:-1] + b"x"), "altered: its SHA-256"),
        (changing_the_bus(lambda old: old[:-1]), "altered: its size"),
        (changing_the_bus(lambda old: old + b"x"), "larger than the size"),
        (login_page_for("index.json"), "login page"),
        (login_page_for("index.json.minisig"), "login page"),
        (login_page_for("bus-v1.epk"), "login page"),
        (lambda vendor: (vendor.folder / "bus-v1.epk").unlink(), "bus-v1.epk: there is no such"),
        (lower_serial, "serial number 1, lower than the 2 seen before"),
        (huge_index, "more than 67108864 bytes"),
        (signed_with(format=2), "needs a newer cdlkit"),
        (signed_with(serial="1"), "`serial` is missing or invalid"),
        (signed_with_the_bus(file="../bus-v1.epk"), "`file` is missing or invalid"),
        (signed_with_the_bus(sha256="../../ecos.db"), "`sha256` is missing or invalid"),
        (unlisted_package, "other packages than the index lists"),
        (lambda vendor: vendor.sign("[1,"), "not JSON"),
    ],
)
def test_a_refusal_installs_nothing_and_names_its_cause(work, vendor, spoil, cause):
    spoil(vendor.open_shop())
    assert cause in refused(work, "install", "lamp")


def test_adding_a_source_again_forgets_its_serial_number(work, vendor):
    lower_serial(vendor.open_shop())
    work.ecosadmin("source", "remove", "acme")
    vendor.trust()
    work.ecosadmin("install", "lamp")


def test_keys_and_signatures_as_people_save_them(work, vendor):
    vendor.publish()
    vendor.sign(None, "-l")  # the format of minisign before 0.10
    vendor.signature.write_bytes(vendor.signature.read_bytes().replace(b"\n", b"\r\n"))
    key = vendor.public_key.read_text()
    saved = work.write("saved.pub", ("\ufeff" + key.replace("\n", "\r\n")).encode())
    folder = shutil.move(vendor.folder, work.directory / "a 100% odd?folder")
    work.ecosadmin("source", "add", "acme", folder.name, "--key", saved)
    same = work.ecosadmin("source", "add", "acme", f"{folder}/", "--key", key.split()[-1])
    assert same.stdout == f"keeping source acme: {folder}\n"
    work.ecosadmin("install", "lamp", cwd=work.root)
    assert json.loads(work.ecosadmin("source", "list", "--json").stdout)["sources"] == [
        {"name": "acme", "url": str(folder), "key": key.split()[-1]}
    ]


def test_mistakes_in_a_source(work, vendor):
    def refused_source(name, url, key=vendor.public_key):
        return refused(work, "source", "add", name, url, "--key", key)

    secret = vendor.secret_key.read_text().split()[-1]
    assert "not a minisign public key" in refused_source("a", "x", vendor.secret_key)
    assert secret not in refused_source("a", "x", secret)
    assert "https://" in refused_source("a", "ftp://127.0.0.1/x")
    assert "s3cret" not in refused_source("a", "https:/ann:s3cret@127.0.0.1/x")
    assert "letters, digits" in refused_source("../a", "x")
    assert "there are no sources" in refused(work, "install", "lamp")
    vendor.trust()
    assert "--force" in refused_source("acme", "elsewhere")
    assert "did you mean acme?" in refused(work, "source", "remove", "acne")
    assert "has not been downloaded" in refused(work, "install", "lamp", "--offline")
    write(work.repository / ".ecosadmin/sources", "\nacme\n")
    assert "sources:2: error" in refused(work, "source", "list")


def test_the_newest_version_that_fits_is_taken(work, vendor):
    for version in ("v1_9", "v1_10", "v2"):
        vendor.offer("bus", version)
    vendor.offer("fan", meta="depends CYGPKG_BUS v1_*\ndepends CYGPKG_DUCT")
    vendor.offer("duct", cdl="requires CYGPKG_FAN")
    vendor.offer("oven", meta="depends CYGPKG_BUS v3*")
    vendor.open_shop()
    work.ecosadmin("install", "CYGPKG_BUS=v1", "Lamp", "lamp")
    assert installed(work) == ["bus: v1", "lamp: v1"]
    work.ecosadmin("install", "fan")
    assert installed(work) == ["bus: v1_10 v1", "duct: v1", "fan: v1", "lamp: v1"]
    assert work.ecosadmin("install", "fan").stdout == "CYGPKG_FAN v1 is already installed\n"
    assert "acme has v2, v1_10, v1_9, v1" in refused(work, "install", "bus=v7")
    assert "CYGPKG_OVEN v1 needs CYGPKG_BUS v3* (depends)" in refused(work, "install", "oven")
    assert "did you mean oven?" in refused(work, "install", "ovem")


def test_a_driver_gets_a_host_with_its_abi(work, vendor):
    for major in (1, 2, 3):
        members = release("video", f"v{major}", meta="abi video -header v.h -macro VIDEO_ABI")
        members[f"video/v{major}/v.h"] = f"#define VIDEO_ABI SET_ABI_VERSION({major}, 0)\n"
        make_archive(vendor.folder / f"video-{major}.epk", members)
    vendor.offer("screen", meta="uses_abi video -major 2 -host CYGPKG_VIDEO")
    vendor.offer("pen", meta="uses_abi video -major 2")
    vendor.open_shop()
    work.ecosadmin("install", "video")
    work.ecosadmin("install", "pen")
    assert installed(work) == ["pen: v1", "video: v3 v2"]
    assert work.ecosadmin("install", "screen").stdout == "installed CYGPKG_SCREEN v1 from acme\n"


def test_what_a_later_layer_has_is_not_fetched(work, vendor):
    work.package("CYGPKG_BUS")
    own = write(work.root / "own/ecos.db", "").parent
    work.env["ECOS_REPOSITORY"] = f"{own}:{work.repository}"
    vendor.open_shop()
    document = json.loads(work.ecosadmin("install", "lamp=v1", "bus=current", "--json").stdout)
    assert [each["name"] for each in document["installed"]] == ["CYGPKG_LAMP"]
    assert document["present"] == [{"name": "CYGPKG_BUS", "version": "current"}]
    assert (own / "lamp/v1").is_dir() and not (own / "bus").exists()


def test_a_dry_run_leaves_no_trace(work, vendor):
    vendor.open_shop()
    before = snapshot(work.repository, leaving_out=())
    assert work.ecosadmin("install", "lamp", "--dry-run").stdout.count("would install") == 2
    assert snapshot(work.repository, leaving_out=()) == before


def test_a_download_that_was_damaged_later_is_fetched_again(work, vendor):
    vendor.open_shop()
    work.ecosadmin("install", "bus")
    work.ecosadmin("undo")
    (kept,) = (work.repository / ".ecosadmin/downloads").glob("*.epk")
    kept.write_bytes(kept.read_bytes()[:-1] + b"x")
    assert "has not been downloaded" in refused(work, "install", "bus", "--offline")
    work.ecosadmin("install", "bus")


def test_the_licence_of_a_need_is_asked_about_too(work, vendor):
    make_archive(vendor.folder / "bus-v1.epk", release("bus") | {"pkgadd.txt": "Be kind."})
    vendor.open_shop()
    assert "not accepted" in refused(work, "install", "lamp", stdin="n\n")
    shown = work.ecosadmin("install", "lamp", stdin="y\n").stdout
    assert "Be kind." in shown and QUESTION in shown


def test_a_target_comes_with_the_last_of_its_packages(work, vendor):
    board = target_record("desk", "CYGPKG_CPU", "CYGPKG_UART")
    vendor.offer("cpu", records=board)
    vendor.offer("uart", records=board)
    vendor.open_shop()
    result = work.ecosadmin("install", "cpu")
    assert "target desk is left out, since it also needs CYGPKG_UART" in result.stdout
    assert result.stderr == ""
    assert "left out" not in work.ecosadmin("install", "uart").stdout
    assert board in (work.repository / "ecos.db").read_text()


def test_a_url_in_the_wrong_place_does_not_show_its_password(work, vendor):
    url = "https://ann:s3cret@127.0.0.1:9/x?token=s3cret"
    for words in [
        ["add", url],
        ["install", url],
        ["source", "remove", url],
        ["source", "add", "my", "acme", url, "--key", vendor.public_key],
        ["source", "add", "acme", f"--url={url}"],
    ]:
        result = work.ecosadmin(*words, "--json", status=1)
        assert "https://127.0.0.1:9/x" in result.stderr
        assert "s3cret" not in result.stdout + result.stderr


def test_a_url_whose_host_is_in_doubt_is_refused(work, vendor):
    for rest in ["ann:12/s3cret@127.0.0.1", "ann:s3cret@x@127.0.0.1", "127.0.0.1:9/ecos@main"]:
        errors = refused(work, "source", "add", "a", f"http://{rest}", "--key", vendor.public_key)
        assert "%40" in errors and "s3cret" not in errors
    assert vendor.trust("http://127.0.0.1/ecos@main").stdout.endswith("127.0.0.1/ecos@main\n")


def test_a_package_keeps_to_its_source(work, vendor):
    other = Vendor(work, "other")
    other.offer("lamp", "v9")
    other.offer("fan", meta="depends CYGPKG_LAMP v9")
    make_archive(other.folder / "kit.epk", bundle(release("oven"), release("lamp", "v8")))
    vendor.open_shop()
    other.open_shop()
    for wanted in ("lamp", "fan", "oven"):
        errors = refused(work, "install", wanted)
        assert "CYGPKG_LAMP is offered by the sources acme and other" in errors
        assert "--from" in errors
    work.ecosadmin("install", "lamp", "--from", "acme")
    assert work.ecosadmin("outdated").stdout == ""
    work.ecosadmin("upgrade")
    work.ecosadmin("upgrade", "--from", "other")
    work.ecosadmin("install", "lamp")
    for words in (["install", "lamp"], ["upgrade", "lamp"], ["install", "oven"]):
        assert "came from the source acme" in refused(work, *words, "--from", "other")
    assert "the source acme has v1" in refused(work, "install", "fan", "--from", "other")
    assert installed(work) == ["bus: v1", "lamp: v1"]


def test_a_source_is_known_by_two_of_its_name_key_and_place(work, vendor):
    def replace_source(name, owner, folder):
        (work.repository / ".ecosadmin/sources").unlink()
        work.ecosadmin("source", "add", name, folder, "--key", owner.public_key)
        return work.ecosadmin("outdated")

    vendor.open_shop()
    work.ecosadmin("install", "bus")
    other = Vendor(work, "other")
    for each in (vendor, other):
        each.offer("bus", "v2")
        each.publish()
    impostor = replace_source("acme", other, other.folder)
    assert impostor.stdout == "" and "CYGPKG_BUS gets no upgrades" in impostor.stderr
    assert f"came from the source acme ({vendor.folder}" in refused(work, "install", "bus")
    assert "v2 from renamed" in replace_source("renamed", vendor, vendor.folder).stdout
    mirror = shutil.copytree(vendor.folder, work.root / "mirror")
    assert "v2 from acme" in replace_source("acme", vendor, mirror).stdout
    vendor.secret_key = other.secret_key
    assert "the last index was signed with" in vendor.publish().stderr
    assert "v2 from acme" in replace_source("acme", other, vendor.folder).stdout

    write(work.repository / ".ecosadmin/receipts/bus/v1.receipt", "<<<<<<< HEAD\n")
    assert "damaged" in work.ecosadmin("upgrade").stderr
    assert "v1.receipt" in refused(work, "install", "bus")
    assert installed(work) == ["bus: v1"]


def test_a_hot_fix_or_a_fork_keeps_a_package_to_its_source(work, vendor):
    other = Vendor(work, "other")
    other.offer("bus", "v9")
    vendor.open_shop()
    work.ecosadmin("install", "bus")
    other.open_shop()
    vendor.offer("bus", "v2")
    vendor.publish()
    fix = make_archive(work.directory / "fix.epk", release("bus", more="# Mended."))
    work.ecosadmin("add", "--update", fix)
    assert work.ecosadmin("outdated").stdout == "CYGPKG_BUS v1 -> v2 from acme\n"
    work.ecosadmin("init", "--empty", "layer")
    work.env["ECOS_REPOSITORY"] = f"layer:{work.repository}"
    work.ecosadmin("fork", "bus")
    other.trust()
    vendor.trust()
    assert work.ecosadmin("outdated").stdout == "CYGPKG_BUS v1 -> v2 from acme\n"


def test_force_installs_an_edited_version_afresh(work, vendor):
    vendor.open_shop()
    work.ecosadmin("install", "lamp")
    source = write(work.repository / "lamp/v1/src/lamp.c", "ours")
    work.ecosadmin("install", "lamp")
    result = work.ecosadmin("install", "lamp", "lamp=v1", "--force")
    assert result.stdout == "replacing CYGPKG_LAMP v1\n" and "lamp.c (changed)" in result.stderr
    work.ecosadmin("verify")
    work.ecosadmin("undo")
    assert source.read_text() == "ours"


def test_from_goes_on_while_another_source_is_down(work, vendor):
    third = Vendor(work, "third")
    third.offer("fuse")
    vendor.offer("fan", meta="depends CYGPKG_FUSE")
    vendor.open_shop()
    third.open_shop()
    Vendor(work, "down").trust()
    assert "--from NAME" in refused(work, "install", "lamp")
    assert "CYGPKG_FUSE" in refused(work, "install", "fan", "--from", "acme")
    assert "only the source acme" in work.ecosadmin("install", "lamp", "--from", "acme").stderr
    work.ecosadmin("source", "remove", "down")
    work.ecosadmin("install", "fan", "--from", "acme")
    assert installed(work) == ["bus: v1", "fan: v1", "fuse: v1", "lamp: v1"]


def test_an_upgrade_names_the_edits_that_it_leaves_behind(work, vendor):
    assert "there are no sources" in work.ecosadmin("upgrade").stderr
    for short in ("bus", "lamp"):
        vendor.offer(short, "v2", cdl="requires CYGPKG_BUS" if short == "lamp" else "")
    vendor.open_shop()
    work.ecosadmin("install", "lamp=v1", "bus=v1")
    write(work.repository / "lamp/v1/src/lamp.c", "/* Our fix. */\n")
    assert work.ecosadmin("upgrade").stderr.splitlines() == [
        "ecosadmin warning: CYGPKG_LAMP v2 becomes the default, without your edits to lamp/v1:",
        "  src/lamp.c (changed)",
    ]


def bundle(*releases):
    members = {name: text for each in releases for name, text in each.items()}
    return members | {"pkgadd.db": "".join(each["pkgadd.db"] for each in releases)}


def test_a_package_from_no_source_can_be_upgraded_from_any_one(work, vendor):
    work.package("CYGPKG_BUS", version="v0")
    other = Vendor(work, "other")
    other.offer("bus", "v2")
    vendor.open_shop()
    other.open_shop()
    outdated = json.loads(work.ecosadmin("outdated", "--json").stdout)["packages"]
    assert [(each["newest"], each["source"]) for each in outdated] == [
        ("v1", "acme"),
        ("v2", "other"),
    ]
    assert "--from" in refused(work, "upgrade")
    work.ecosadmin("upgrade", "bus", "--from", "other")
    assert installed(work) == ["bus: v2 v0"]


def test_search_looks_in_the_repository_and_the_sources(work, vendor):
    work.package("CYGPKG_LAMPSHADE")
    vendor.offer("lamp", "v2")
    vendor.open_shop()
    work.ecosadmin("install", "lamp=v1")
    assert work.ecosadmin("search", "LAMP", "the").stdout.splitlines() == [
        "CYGPKG_LAMPSHADE (lampshade): The lampshade package",
        "  installed: current",
        "CYGPKG_LAMP (lamp): The lamp",
        "  installed: v1",
        "  in acme: v2 v1",
    ]
    assert work.ecosadmin("search", "lamp", "bus").stdout == "no package matches\n"

    index = vendor.read_index()
    index["distributions"][0]["packages"][0] |= {"name": "CYGPKG_X", "description": "Red\x1b[31m"}
    vendor.sign(index)
    (found,) = json.loads(work.ecosadmin("search", "red", "--json").stdout)["packages"]
    assert (found["description"], found["installed"]) == ("Red [31m", [])
    assert found["sources"] == [{"name": "acme", "versions": ["v1"]}]


def lamp_cdl(watts, more=""):
    return f"cdl_option CYGNUM_WATTS {{ flavor data; default_value {{ {watts} }} }}\n{more}"


@pytest.mark.parametrize("template", [[], ["CYGPKG_LAMP v1"]])
def test_a_preview_says_what_an_upgrade_does_to_every_target(work, vendor, template):
    work.package("CYGPKG_MAINS", hardware=True)
    work.target("desk", "CYGPKG_MAINS")
    work.target("bike")
    work.target("boat")
    work.template("default", *template)
    vendor.offer("lamp", cdl=lamp_cdl(40, "cdl_option CYGFUN_OLD { default_value 1 }"))
    vendor.open_shop()
    work.ecosadmin("install", "lamp")
    news = "cdl_option CYGFUN_DIM { calculated 1; requires CYGPKG_MAINS }"
    vendor.offer("lamp", "v2", cdl=lamp_cdl("CYGPKG_MAINS ? 60 : 40", news))
    vendor.publish()
    before = snapshot(work.repository, leaving_out=())
    assert work.ecosadmin("upgrade", "--dry-run").stdout.splitlines() == [
        "would install CYGPKG_LAMP v2 from acme",
        "target desk:",
        "  ~ CYGNUM_WATTS: 40 (default) -> 60 (default)",
        "  - CYGFUN_OLD: enabled (default)",
        "  + CYGFUN_DIM: enabled (calculated)",
        "targets bike, boat:",
        "  - CYGFUN_OLD: enabled (default)",
        "  + CYGFUN_DIM: enabled (calculated)",
        '  + conflict in CYGFUN_DIM: "requires" constraint not satisfied: CYGPKG_MAINS',
    ]
    targets = json.loads(work.ecosadmin("upgrade", "--dry-run", "--json").stdout)["targets"]
    assert [(each["name"], len(each["arisen"])) for each in targets] == [
        ("desk", 0),
        ("bike", 1),
        ("boat", 1),
    ]
    assert snapshot(work.repository, leaving_out=()) == before

    vendor.offer("lamp", "v3", cdl="no_such_property")
    vendor.publish()
    assert "can no longer be configured" in work.ecosadmin("upgrade", "--dry-run").stdout
