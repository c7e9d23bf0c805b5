"""The bill of materials of a linked program, and the licences that files give."""

import hashlib
import json
import os
import re

import pytest
from harness import SOURCE, write
from programs import Product, by_name
from terms import configure, package

ECOS = """\
// ####ECOSGPLCOPYRIGHTBEGIN####
// Copyright (C) 2002, 2003 Lamp Makers, Inc.
// These are the terms of the lamp.
// ####ECOSGPLCOPYRIGHTEND####
"""
ECOS_LICENSE = "GPL-2.0-or-later WITH eCos-exception-2.0"
BSD = """\
/*
 * Copyright (c) 1982, 1986
 *\tThe Wick Company.  All rights reserved.
 *
 * Redistribution and use in source and binary forms, with or without
 * modification, are permitted provided that the following conditions are met:
 * 1. Redistributions of source code must retain the notice and the following disclaimer.
 * 2. Redistributions in binary form must reproduce it in what is provided with the distribution.
%s *
 * THIS SOFTWARE IS PROVIDED AS IS, EVEN IF ADVISED OF THE POSSIBILITY OF SUCH DAMAGE.
 */
"""
NO_ENDORSING = (
    " * 3. Neither the name may endorse or promote it without prior written permission.\n"
)
ZLIB_H = """\
/* Copyright (C) 1995-2005 The Squeezers
  This software is provided 'as-is', without any express or implied warranty.
  1. The origin of this software must not be misrepresented.
  2. Altered source versions must be plainly marked.
  3. This may not be removed from any source distribution. */
#define ZLIB_VERSION "%s"
"""
INFLATE = """\
/* For conditions of distribution and use, see copyright notice in zlib.h */
#include <zlib.h>
int inflate(void) { return *ZLIB_VERSION; }
"""
MAIN = """\
// SPDX-License-Identifier: Apache-2.0
#include <inline.h>
#include <macro.h>
#include "own.h"
int lamp(void), inflate(void);
volatile unsigned __int128 wide;
int main(void) { wide /= wide + MACRO + OWN; return lamp() + inflate() + twice(wide); }
"""
EPOCH = {"SOURCE_DATE_EPOCH": "86400"}


@pytest.fixture
def product(work):
    product = Product(work)
    lamp = {
        "src/lamp.c": ECOS
        + '#include "private.h"\nint wick(void);\nint lamp(void) { return wick() + N; }\n',
        "src/private.h": "#define N 1\n",
        "src/wick.c": BSD % NO_ENDORSING + "int wick(void) { return 5; }\n",
        "src/unused.c": "// SPDX-License-Identifier: GPL-3.0-only\nint unused(void) { return 7; }\n",
    }
    body = "compile lamp.c wick.c unused.c\ncdl_option CYGNUM_LAMP_WATTS { flavor data; default_value 6 }"
    product.lamp = product.package("LAMP", body, lamp, meta='supplier "Lamp Makers"\n')
    zlib = {"include/zlib.h": ZLIB_H % "1.2.3", "src/inflate.c": INFLATE}
    product.zlib = product.package("SQUEEZE", "compile inflate.c", zlib, version="v1")
    inline = "static inline int twice(int n) { return n * n + 3; }\n"
    product.package("INLINE", files={"include/inline.h": ECOS + inline})
    product.package("MACRO", files={"include/macro.h": "enum { MACRO = 2 };\n"})
    spare = {"src/spare.c": ECOS + "int spare;\n"}
    product.package("SPARE", "compile spare.c", spare, meta="contains bolt -version 2\n")
    product.configure()
    work.write("ecos.site", 'supplier "Acme Ltd"\n')
    work.write("own.h", "enum { OWN = 1 };\n")
    product.link(MAIN)
    return product


def sbom(work, *words):
    return json.loads(work.ecosconfig("sbom", "--program", "app.elf", *words, env=EPOCH).stdout)


def facts(entry):
    return dict(line.split(": ", 1) for line in entry["comment"].splitlines())


def references(entry):
    return [each["referenceLocator"] for each in entry["externalRefs"]]


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def test_spdx_covers_what_reaches_the_image(product):
    work = product.work
    document = sbom(work)
    packages = by_name(document["packages"])
    assert {
        name: facts(each)["Contributes"] for name, each in packages.items() if "CYGPKG" in name
    } == {
        "CYGPKG_BOARD": "code or data",
        "CYGPKG_LAMP": "code or data",
        "CYGPKG_SQUEEZE": "code or data",
        "CYGPKG_INLINE": "inline code",
        "CYGPKG_MACRO": "headers",
        "CYGPKG_SPARE": "nothing",
    }
    assert {each["fileName"]: each["licenseConcluded"] for each in document["files"]} == {
        "./app.c": "Apache-2.0",
        "./own.h": "NOASSERTION",
        "./board/current/src/board.ld": "NOASSERTION",
        "./lamp/current/src/lamp.c": ECOS_LICENSE,
        "./lamp/current/src/private.h": "NOASSERTION",
        "./lamp/current/src/wick.c": "BSD-3-Clause",
        "./squeeze/v1/include/zlib.h": "Zlib",
        "./squeeze/v1/src/inflate.c": "Zlib",
        "./inline/current/include/inline.h": ECOS_LICENSE,
        "./macro/current/include/macro.h": "NOASSERTION",
    }
    lamp, zlib, libgcc, app = (packages[name] for name in ("CYGPKG_LAMP", "zlib", "libgcc", "app"))
    assert (lamp["licenseDeclared"], lamp["licenseConcluded"]) == (
        f"BSD-3-Clause AND {ECOS_LICENSE}",
        "NOASSERTION",
    )
    assert facts(lamp)["Files of no known licence"] == "1"
    assert lamp["versionInfo"] == "current+" + lamp["checksums"][0]["checksumValue"][:12]
    assert (lamp["supplier"], app["supplier"]) == (
        "Organization: Lamp Makers",
        "Organization: Acme Ltd",
    )
    assert app["checksums"][0]["checksumValue"] == sha256(work.directory / "app.elf")
    assert (zlib["versionInfo"], zlib["licenseDeclared"]) == ("1.2.3", "Zlib")
    assert references(zlib) == ["pkg:generic/zlib@1.2.3", "cpe:2.3:a:zlib:zlib:1.2.3:*:*:*:*:*:*:*"]
    assert libgcc["versionInfo"] == work.run("gcc", "-dumpfullversion").stdout.strip()
    assert "bolt" not in packages and libgcc["versionInfo"] in facts(document)["Compiler"]

    relations = {tuple(each.values()) for each in document["relationships"]}
    assert [each for each in relations if "DESCRIBES" in each] == [
        ("SPDXRef-DOCUMENT", "DESCRIBES", app["SPDXID"])
    ]
    assert (packages["CYGPKG_SQUEEZE"]["SPDXID"], "CONTAINS", zlib["SPDXID"]) in relations
    assert (app["SPDXID"], "CONTAINS", packages["CYGPKG_SPARE"]["SPDXID"]) not in relations
    assert str(work.root) not in json.dumps(document)


def test_the_repository_and_the_trees_may_be_named_from_the_side(product):
    work = product.work
    direct = sbom(work, "-")
    aside = os.path.relpath(work.repository, work.directory)
    here = f"../{work.directory.name}"
    assert aside.startswith("../")
    places = (f"--srcdir={aside}", f"--prefix={here}/install", f"--builddir={here}")
    work.ecosconfig("build", *places)
    assert sbom(work, *places) == direct


def test_cyclonedx_says_the_same(product):
    spdx, document = sbom(product.work), sbom(product.work, "--format", "cyclonedx")
    everything = [document["metadata"]["component"], *document["components"]]
    assert [(each["name"], each["version"], each["purl"]) for each in everything] == [
        (each["name"], each["versionInfo"], references(each)[0]) for each in spdx["packages"]
    ]
    assert [file["name"] for each in everything for file in each.get("components", [])] == [
        each["fileName"][2:] for each in spdx["files"]
    ]
    components = by_name(everything)
    assert [name for name, each in components.items() if each["scope"] == "excluded"] == [
        "CYGPKG_SPARE"
    ]
    assert components["zlib"]["licenses"] == [{"expression": "Zlib"}]
    needs = {each["ref"]: each["dependsOn"] for each in document["dependencies"]}
    assert needs[components["CYGPKG_SQUEEZE"]["bom-ref"]] == [components["zlib"]["bom-ref"]]
    assert len(needs[components["app"]["bom-ref"]]) == 6
    assert "spdx or cyclonedx" in product.work.ecosconfig("sbom", "--format=csv", status=1).stderr


def test_a_header_an_option_or_a_patch_changes_the_document(product):
    work = product.work

    def after_build():
        product.link(MAIN)
        document = sbom(work)
        return facts(document), by_name(document["packages"])["CYGPKG_LAMP"]

    first, first_lamp = after_build()
    assert after_build() == (first, first_lamp)
    work.ecosconfig("set", "CYGNUM_LAMP_WATTS=7")
    assert after_build()[0]["Configuration SHA-256"] != first["Configuration SHA-256"]

    write(product.lamp / "src/private.h", "#define N 1 /* one */\n")
    said = work.ecosconfig("sbom", "--program", "app.elf", status=1).stderr
    assert "private.h: error: this file has changed since" in said
    edited = after_build()[1]
    assert edited["versionInfo"] != first_lamp["versionInfo"]

    patch = work.write(
        "n.patch",
        "--- a/src/private.h\n+++ b/src/private.h\n@@ -1 +1 @@\n-#define N 1 /* one */\n+#define N 2\n",
    )
    work.write("ecos.site", "patch lamp n.patch\n")
    patched = after_build()[1]
    assert facts(patched)["Patch"] == f"n.patch, SHA-256 {sha256(patch)}"
    assert patched["versionInfo"] != edited["versionInfo"]


def test_third_party_versions_are_read_or_declared(product):
    work = product.work
    write(product.zlib / "include/zlib.h", ZLIB_H % "1.2.11-acme")
    line = "contains {wick lib} -version 0.9 -cpe cpe:2.3:a:wick:wick:0.9"
    work.write("ecos.site", f"amend lamp {{ {line} }}\n")
    product.link(MAIN)
    packages = by_name(sbom(work)["packages"])
    assert packages["zlib"]["versionInfo"] == "1.2.11-acme"
    assert references(packages["zlib"])[0] == "pkg:generic/zlib@1.2.11"
    assert references(packages["wick lib"]) == [
        "pkg:generic/wick%20lib@0.9",
        "cpe:2.3:a:wick:wick:0.9:*:*:*:*:*:*:*",
    ]

    work.write(
        "ecos.site", "amend squeeze { contains zlib -version 1.3 -purl pkg:github/m/zlib@v1.3 }"
    )
    work.ecosconfig("build")
    [zlib] = [each for each in sbom(work)["packages"] if each["name"] == "zlib"]
    assert (zlib["versionInfo"], references(zlib)) == ("1.3", ["pkg:github/m/zlib@v1.3"])


def test_a_version_that_cannot_be_read_is_not_made_up(work):
    package(work, "COMPRESS_ZLIB", "compile inflate.c", files={"src/inflate.c": ""})
    configure(work, "CYGPKG_COMPRESS_ZLIB")
    result = work.ecosconfig("sbom")
    assert "versionInfo" not in by_name(json.loads(result.stdout)["packages"])["zlib"]
    assert "amend CYGPKG_COMPRESS_ZLIB { contains zlib -version VERSION }" in result.stderr


def test_a_commit_or_a_receipt_makes_a_version_exact(work):
    package(work, "OLD")
    package(work, "NEW")
    work.ecosadmin("pack", "new", "--version", "v1", "-o", "new.epk")
    git = ("git", "-C", work.repository, "-c", "user.name=A", "-c", "user.email=a@example.org")
    for words in (("init",), ("add", "."), ("commit", "-m", "All")):
        work.run(*git, *words)
    work.ecosadmin("add", "new.epk")
    configure(work, "old", "new")
    work.ecosconfig("version", "v1", "new")
    old, new = map(facts, json.loads(work.ecosconfig("sbom").stdout)["packages"])
    assert old == {"Git commit": work.run(*git, "rev-parse", "HEAD").stdout.strip()}
    assert new == {
        "Distribution": "new.epk",
        "Distribution SHA-256": sha256(work.directory / "new.epk"),
    }


def test_the_notices(product):
    work = product.work
    write(
        work.repository / "COPYING",
        "GNU GENERAL PUBLIC LICENSE\n  Version 2, June 1991\nAll of it.\n",
    )
    write(product.zlib / "LICENSE", b"With thanks to Ren\xe9e.\r\n")
    said = work.ecosconfig(
        "sbom", "--program", "app.elf", "--notices", "NOTICES", "bom.json"
    ).stdout
    assert said == "bom.json: 9 components; 4 file(s) of no known licence\n"
    text = work.read("NOTICES")
    for once in (
        "Copyright (c) 1982, 1986 The Wick Company. All rights reserved.",
        "Contains: zlib 1.2.3",
        "These are the terms of the lamp.",
        "3. Neither the name may endorse",
        "2. Altered source versions must be plainly marked.",
        "All of it.",
        "With thanks to Renée.\n",
    ):
        assert text.count(once) == 1, once
    assert "CYGPKG_SPARE" not in text and "GPL-3.0-only" not in text


def test_what_the_installed_fixes_add_has_a_licence_and_a_notice(work):
    added = {
        name: text
        for fix in (SOURCE / "templates/fixes").glob("*.fix")
        for name, text in re.findall(
            r"^add_(?:source|header) (\S+) \{(.*?)^\}", fix.read_text(), re.MULTILINE | re.DOTALL
        )
    }
    assert len(added) > 2
    files = {f"src/f{i}.c": text for i, text in enumerate(added.values())}
    package(work, "A", "compile " + " ".join(files), files=files)
    configure(work, "a")
    result = work.ecosconfig("sbom", "--notices", "NOTICES")
    assert {each["licenseConcluded"] for each in json.loads(result.stdout)["files"]} == {"MIT"}
    assert not result.stderr
    _, holder, terms = (SOURCE / "LICENSE").read_text().split("\n\n", 2)
    assert holder + "\n" in work.read("NOTICES") and terms in work.read("NOTICES")


def test_the_files_of_no_known_licence_can_be_listed_and_settled(product):
    work = product.work

    def unlicensed():
        said = work.ecosconfig("-v", "sbom", "--program", "app.elf", "bom.json").stderr
        return [line.split(":")[0].rsplit("/", 1)[-1] for line in said.splitlines()]

    assert unlicensed() == ["own.h", "board.ld", "private.h", "macro.h"]
    text = f"license_file src/wick.c -sha256 {sha256(product.lamp / 'src/wick.c')}"
    work.write("ecos.site", f"amend lamp {{ license BSD-3-Clause; {text} }}\n")
    assert unlicensed() == ["own.h", "board.ld", "macro.h"]


def test_no_output_replaces_an_input(product):
    work = product.work
    for name in ("app.elf", "app.c", "ecos.ecc"):
        before = (work.directory / name).read_bytes()
        work.ecosconfig("sbom", "--program", "app.elf", name, status=1)
        work.ecosconfig("sbom", "--program", "app.elf", "--notices", name, status=1)
        assert (work.directory / name).read_bytes() == before
    assert "write: sbom --program app.elf" in work.ecosconfig("sbom", "app.elf", status=1).stderr
    work.ecosconfig("sbom", "--notices", "both", "./both", status=1)


def test_what_files_say_of_their_licence(work):
    tag = "SPDX-License-Identifier:"
    advertising = " * 3. All advertising materials must name us.\n" + NO_ENDORSING
    expected = {
        BSD % "": "BSD-2-Clause",
        BSD % advertising: "BSD-4-Clause",
        BSD % " * 3. It may be used only with our chips.\n": "LicenseRef-BSD-style",
        (BSD % NO_ENDORSING).replace("\n", "\r\n"): "BSD-3-Clause",
        (BSD % NO_ENDORSING).replace(" * ", "## ").replace("\n", "\r"): "BSD-3-Clause",
        "\ufeff" + ECOS + BSD % "": f"BSD-2-Clause AND {ECOS_LICENSE}",
        "/* ####ECOSGPLCOPYRIGHTBEGIN#### */": ECOS_LICENSE,
        f"/* {tag} (mit OR GPL-2.0+) */\r\n" + BSD % "": "(MIT OR GPL-2.0+)",
        f"// {tag} Acme-1.0 AND MIT\n": "LicenseRef-Acme-1.0 AND MIT",
        f"// {tag} GPL v2\n": "LicenseRef-GPL-v2",
        f"// {tag} MIT WITH Our-exception\n": "LicenseRef-MIT-WITH-Our-exception",
        "/* Redistribution and use in source forms is permitted. */": "LicenseRef-BSD-style-2",
        f'char *tag = "{tag} MIT";\n': "NOASSERTION",
        "/* Copyright 2001 Us. This is free software, like the GPL or BSD. */": "NOASSERTION",
        "// ####BSDCOPYRIGHTBEGIN####\n// It may have been derived from FreeBSD.\n": "NOASSERTION",
    }
    files = {f"src/f{i:02}.c": text.encode() for i, text in enumerate(expected)}
    package(work, "A", "compile " + " ".join(files), files=files)
    configure(work, "a")
    result = json.loads(work.ecosconfig("sbom", "--json").stdout)
    document = result["sbom"]
    assert [each["licenseConcluded"] for each in document["files"]] == list(expected.values())
    assert result["unlicensed_files"] == 3
    texts = {
        each["licenseId"]: each["extractedText"] for each in document["hasExtractedLicensingInfos"]
    }
    assert len(texts) == 5 and "only with our chips" in texts["LicenseRef-BSD-style"]
