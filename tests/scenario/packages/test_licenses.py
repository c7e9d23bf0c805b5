"""Licence checksums and flags, and the SPDX document."""

import hashlib
import json
import re

import pytest
from harness import write
from terms import configure, conflict_texts, conflicts, package, use_starter

TEXT = "".join(f"line {number}\n" for number in range(1, 10)) + "last, unended"


def md5(text):
    return hashlib.md5(text.encode()).hexdigest()


def licensed(work, arguments, text=TEXT):
    meta = f"license MIT\nlicense_file {arguments}\n"
    return package(work, "A", meta=meta, files={"doc/COPYING": text.encode()})


@pytest.mark.parametrize("tool", ["md5", "sha256"])
@pytest.mark.parametrize(
    ("arguments", "lines"),
    [
        ("", "1,$"),
        ("-beginline 5", "5,$"),
        ("-endline 3", "1,3"),
        ("-beginline 2 -endline 2", "2,2"),
        ("-beginline 8 -endline 99", "8,99"),
    ],
)
def test_the_sum_is_that_of_sed_with_crlf_read_as_lf(work, tool, arguments, lines):
    work.write("COPYING", TEXT)
    total = work.run("sh", "-c", f"sed -n '{lines}p' COPYING | {tool}sum").stdout.split()[0]
    licensed(work, f"doc/COPYING {arguments} -{tool} {total.upper()}", TEXT.replace("\n", "\r\n"))
    configure(work, "a")


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        ("-md5 " + "0" * 32, "does not match its checksum"),
        ('-md5 ""', "has no checksum"),
        ("-md5", "has no checksum"),
        ("", "has no checksum"),
        ("-md5 123", "not a valid MD5 sum"),
        ("-md5 " + "z" * 32, "not a valid MD5 sum"),
    ],
)
def test_a_bad_sum_fails_everywhere_and_prints_the_right_one(work, given, fault):
    top = licensed(work, f"doc/COPYING -endline 1 {given}")
    right = "license_file doc/COPYING -endline 1 -md5 " + md5("line 1\n")
    configure(work, "a", status=1)
    for output in (
        work.ecosconfig("-i", "tree", status=1).stdout,
        work.ecosadmin("pack", "a", "--version", "v1", "-o", "a.epk", status=1).stderr,
        work.ecosadmin("check", "--deep", status=1).stdout,
    ):
        assert fault in output and f"write: {right}\n" in output
    assert sorted(path.name for path in work.directory.iterdir()) == ["ecos.ecc"]
    write(top / "package.meta", f"license MIT\n{right}\n")
    work.ecosconfig("tree")


def test_only_a_change_within_the_lines_is_seen_and_make_sees_it(work):
    arguments = "doc/COPYING -beginline 2 -endline 3 -md5 " + md5("line 2\nline 3\n")
    top = licensed(work, arguments)
    configure(work, "a")
    work.ecosconfig("tree")
    write(top / "doc/COPYING", TEXT.replace("line 1", "one").replace("line 4", "four"))
    work.run("make")
    write(top / "doc/COPYING", TEXT.replace("line 3", "three"))
    assert "does not match" in work.run("make", status=2).stdout
    assert "package.meta:2]" in work.ecosconfig("why", "CYGPKG_A").stdout


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ("ABSENT", "cannot read ABSENT: No such file or directory"),
        ("doc", "doc is not a regular file"),
        (f"doc/COPYING -beginline 11 -md5 {md5('')}", "doc/COPYING has no line 11"),
    ],
)
def test_a_text_that_is_not_there(work, arguments, fault):
    licensed(work, arguments)
    assert fault in configure(work, "a", status=1).stdout
    assert fault in work.ecosadmin("license", "record", "a", status=1).stderr


def test_what_a_package_must_declare(work):
    package(work, "SILENT")
    package(work, "CLOSED", meta="license CLOSED\n")
    package(work, "BARE", meta="license MIT\n")
    configure(work, "silent", "closed", "bare", status=1)
    assert [text.split(".\n")[0] for text in conflict_texts(work)] == [
        "CYGPKG_BARE: the licence MIT has no license_file"
    ]
    assert "names no licence file" in work.ecosadmin("license", "record", "bare", status=1).stderr
    work.ecosconfig("remove", "bare")
    work.write("ecos.site", "require_licenses\n")
    assert [(each["name"], each["binding"]) for each in conflicts(work)] == [
        ("CYGPKG_SILENT", True)
    ]


def test_record_writes_and_refreshes_the_sums(work):
    meta = (
        "inherit house\n"
        f"license_file   A   -md5 {md5('a')}\n"
        "license_file {B b} -sha256 old\n"
        "license_file C -beginline 2 ;# no sum yet\n"
    )
    top = package(work, "A", meta=meta, files={"A": "a", "B b": "b", "C": "\nc", "D": "d"})
    house = write(work.repository / "classes/house.meta", "license MIT\nlicense_file D\n")
    work.ecosadmin("license", "record", "a")
    assert (top / "package.meta").read_text().splitlines() == [
        "inherit house",
        f"license_file   A   -md5 {md5('a')}",
        f'license_file "B b" -sha256 {hashlib.sha256(b"b").hexdigest()}',
        f"license_file C -beginline 2 -md5 {md5('c')} ;# no sum yet",
        f"license_file D -md5 {md5('d')}",
    ]
    assert house.read_text() == "license MIT\nlicense_file D\n"
    assert "up to date" in work.ecosadmin("license", "record", "a").stdout
    configure(work, "a")


@pytest.mark.parametrize(
    ("name", "flag", "allowing", "not_allowing"),
    [
        (
            "MP3",
            "commercial",
            "commercial commercial_CYGPKG_MP3",
            "comm commercial_CYGPKG commercial_CYGPKG_AAC commercial_ CYGPKG_MP3",
        ),
        (
            "MP3",
            "commercial_mp3_1.2",
            "commercial commercial_mp3 commercial_mp3_1.2",
            "commercial_mp3_1 commercial_mp3_1.3",
        ),
        ("NET_SNTP", "paid", "paid_CYGPKG_NET_SNTP", "paid_CYGPKG_NET"),
        ("NET_SNTP", "paid_$PN", "paid paid_CYGPKG_NET_SNTP", "paid_CYGPKG_NET paid_CYGPKG"),
        ("MP3", "{paid_${PN}_$PV}", "paid_CYGPKG_MP3 paid_CYGPKG_MP3_v1", "paid_CYGPKG_MP3_v2"),
    ],
)
def test_which_entries_allow_a_flag(work, name, flag, allowing, not_allowing):
    package(work, name, meta=f"license_flags {flag}\n", version="v1")
    configure(work, f"CYGPKG_{name}", status=1)
    for entry in allowing.split() + not_allowing.split():
        work.write("ecos.site", f"allow_license other {entry}\n")
        assert (conflicts(work) == []) == (entry in allowing.split()), entry


def test_every_flag_must_be_allowed_by_the_line_that_is_printed(work):
    package(work, "MP3", "active_if 0", 'license_flags commercial {odd;"$x}\nlicense_flags b\n')
    output = configure(work, "mp3", status=1).stdout
    lines = re.findall(r"add to ecos.site: (.*)", output)
    assert lines[0] == "allow_license commercial_CYGPKG_MP3" and len(lines) == 3
    work.write("ecos.site", "\n".join(lines[:2]))
    assert "cannot be ignored" in work.ecosconfig("-i", "tree", status=1).stdout
    assert "--ignore-errors" not in work.ecosconfig("tree", status=1).stdout
    work.write("ecos.site", "\n".join(lines))
    work.ecosconfig("tree")


@pytest.mark.parametrize("meta", ["license_flags commercial\n", "license_file cdl/a.cdl -md5 0\n"])
def test_repair_allows_no_licence_and_changes_no_sum(work, meta):
    top = package(work, "A", meta=meta)
    package(work, "NEEDY", "requires CYGPKG_A")
    for name in ("a", "needy"):
        configure(work, name, status=1)
        before = work.read("ecos.ecc")
        work.ecosconfig("repair", "--apply", status=1)
        assert work.read("ecos.ecc") == before
    assert (top / "package.meta").read_text() == meta
    assert not (work.directory / "ecos.site").exists()


@pytest.mark.parametrize("words", ["demo # not commercial", "{ demo\n#commercial is not\n}"])
def test_a_comment_is_never_taken_for_flags(work, words):
    package(work, "A", meta="license_flags commercial ;# ask sales\n")
    configure(work, "a", status=1)
    work.write("ecos.site", f"allow_license {words}\n")
    assert "ecos.site:1: error: `#` starts no comment" in work.ecosconfig("tree", status=1).stderr
    work.write("ecos.site", "allow_license commercial ;# contract 7\n")
    work.ecosconfig("tree")
    package(work, "A", meta=f"license_flags {words}\n")
    assert "meta:1: error: `#` starts no comment" in work.ecosconfig("tree", status=1).stderr


def test_the_spdx_document(work):
    use_starter(work)
    work.ecosconfig("new", "mps2", "minimal")
    work.ecosconfig("add", "checksum", "random", "xorshift")
    work.ecosconfig("disable", "CYGFUN_CHECKSUM_ADLER32")
    epoch = {"SOURCE_DATE_EPOCH": "86400"}
    text = work.ecosconfig("sbom", env=epoch).stdout
    work.ecosconfig("sbom", "bom.json", env=epoch)
    document = json.loads(text)
    assert work.read("bom.json") == text
    assert json.loads(work.ecosconfig("sbom", "--json", env=epoch).stdout)["sbom"] == document
    assert (document["spdxVersion"], document["creationInfo"]["created"]) == (
        "SPDX-2.3",
        "1970-01-02T00:00:00Z",
    )

    packages = {each["name"]: each for each in document["packages"]}
    assert len(packages) == 6 and not packages["CYGPKG_RANDOM"]["filesAnalyzed"]
    assert packages["CYGPKG_RANDOM_XORSHIFT"]["licenseDeclared"] == "MIT"
    checksum = packages["CYGPKG_CHECKSUM"]
    assert (checksum["versionInfo"], checksum["licenseDeclared"]) == ("v2_0", "NOASSERTION")

    files = {each["SPDXID"]: each for each in document["files"]}
    for each in files.values():
        content = (work.repository / each["fileName"]).read_bytes()
        assert {found["algorithm"]: found["checksumValue"] for found in each["checksums"]} == {
            "SHA1": hashlib.sha1(content).hexdigest(),
            "SHA256": hashlib.sha256(content).hexdigest(),
        }
    assert "./hal/mps2/v1_0/src/vectors.S" in [each["fileName"] for each in files.values()]
    [contained] = [
        files[each["relatedSpdxElement"]]
        for each in document["relationships"]
        if each["spdxElementId"] == checksum["SPDXID"]
    ]
    assert contained["fileName"] == "./services/checksum/v2_0/src/crc32.c"
    code = hashlib.sha1(contained["checksums"][0]["checksumValue"].encode()).hexdigest()
    assert checksum["packageVerificationCode"]["packageVerificationCodeValue"] == code

    work.ecosconfig("remove", "checksum")
    other = json.loads(work.ecosconfig("sbom", env=epoch).stdout)
    assert other["documentNamespace"] != document["documentNamespace"]
    work.ecosconfig("sbom", env={"SOURCE_DATE_EPOCH": "soon"}, status=1)


@pytest.mark.parametrize(
    ("written", "declared", "own"),
    [
        ("GPL-2.0-or-later WITH eCos-exception-2.0", None, None),
        ("(MIT OR GPL-2.0+) AND LicenseRef-Acme", None, "LicenseRef-Acme"),
        ("CLOSED", "LicenseRef-CLOSED", "LicenseRef-CLOSED"),
        ("Acme (2) terms", "LicenseRef-Acme--2--terms", "LicenseRef-Acme--2--terms"),
    ],
)
def test_a_licence_that_spdx_does_not_list_brings_its_text(work, written, declared, own):
    meta = f"license {{{written}}}\nlicense_file L -md5 {md5('Terms')}\n"
    sources = {"L": "Terms", "a_b.c": "", "a-b.c": ""}
    for name in "AB":
        package(work, name, "compile a_b.c a-b.c", meta, files=sources)
    configure(work, "a", "b")
    document = json.loads(work.ecosconfig("sbom").stdout)
    assert document["packages"][0]["licenseDeclared"] == (declared or written)
    texts = [(e["licenseId"], e["extractedText"]) for e in document["hasExtractedLicensingInfos"]]
    assert texts == ([(own, "Terms")] if own else [])
    ids = {each["SPDXID"] for each in document["files"]}
    assert len(ids) == 4 and all(re.fullmatch(r"SPDXRef-[A-Za-z0-9.-]+", each) for each in ids)


@pytest.mark.parametrize(
    ("written", "declared"),
    [("CLOSED", "{}"), ("(LicenseRef-CLOSED OR MIT) AND ISC", "({} OR MIT) AND ISC")],
)
def test_packages_that_use_one_name_for_other_terms_keep_their_own_text(work, written, declared):
    for name, text in zip("ABC", ("Acme's", "Bolt's", "Bolt's"), strict=True):
        meta = f"license {{{written}}}\nlicense_file L -md5 {md5(text)}\n"
        package(work, name, meta=meta, files={"L": text})
    configure(work, "a", "b", "c")
    document = json.loads(work.ecosconfig("sbom").stdout)
    acme, bolt = "LicenseRef-CLOSED", "LicenseRef-CLOSED-2"
    assert [each["licenseDeclared"] for each in document["packages"]] == [
        declared.format(name) for name in (acme, bolt, bolt)
    ]
    texts = {e["licenseId"]: e["extractedText"] for e in document["hasExtractedLicensingInfos"]}
    assert texts == {acme: "Acme's", bolt: "Bolt's"}
