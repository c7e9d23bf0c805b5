"""A small repository with one of everything, for the commands that ask and set."""

import json

LAMP = """
cdl_package CYGPKG_LAMP {
    display "Desk lamp"
    doc lamp.html#top
    cdl_interface CYGINT_POWER {}
    cdl_option CYGNUM_LAMP_WATTS {
        display "Power of the bulb"
        description "How much the bulb draws. A brighter
                     lamp runs hot."
        doc README
        flavor data
        default_value 40
        legal_values 5 to CYGNUM_LAMP_LIMIT 1000
        compile watts.c
    }
    cdl_option CYGNUM_LAMP_LIMIT { flavor data; default_value 60 }
    cdl_option CYGNUM_LAMP_HEAT { flavor data; calculated CYGNUM_LAMP_WATTS * 2 }
    cdl_option CYGDAT_LAMP_COLOUR {
        flavor data
        default_value { "white" }
        legal_values { "white" "warm white" (CYGSEM_LAMP_FAN ? "red" : "") }
    }
    cdl_option CYGNUM_LAMP_TIMER { flavor booldata; default_value 30; legal_values 1 to 99 }
    cdl_option CYGNUM_LAMP_ALARM { flavor booldata; legal_values 1 to 12 }
    cdl_option CYGBLD_LAMP_FLAGS { flavor data; default_value { "-g -O2 -Wall" } }
    cdl_option CYGBLD_LAMP_MORE { flavor data }
    cdl_option CYGSEM_LAMP_FAN { display "Cool a hot bulb"; doc absent.html }
    cdl_option CYGSEM_LAMP_TURBO { requires CYGSEM_LAMP_FAN }
    cdl_option CYGSEM_LAMP_MAINS { requires CYGINT_POWER == 1 }
    cdl_component CYGPKG_LAMP_DIMMER {
        cdl_option CYGNUM_DIMMER_STEPS { flavor data; default_value 4 }
        cdl_option CYGNUM_DIMMER_START {
            flavor data
            default_value 1
            legal_values 1 to CYGNUM_DIMMER_STEPS
        }
    }
    cdl_component CYGPKG_LAMP_EXTRAS {
        flavor none
        active_if CYGNUM_LAMP_WATTS > 50
        cdl_option CYGSEM_LAMP_SHADE {}
    }
}
"""

PLUG = """
cdl_package CYGPKG_PLUG {
    implements CYGINT_POWER
    cdl_option CYGSEM_PLUG_FUSE { display "Protect the bulb" }
}
"""


def install(work):
    """Also starts a configuration. CYGPKG_PLUG and the faulty CYGPKG_BROKEN are not loaded."""
    work.package("CYGPKG_LAMP", LAMP, files={"doc/lamp.html": "", "README": ""})
    work.package("CYGPKG_PLUG", PLUG)
    work.package("CYGPKG_BROKEN", "cdl_package CYGPKG_BROKEN { nonsense }")
    work.package(
        "CYGPKG_BOARD",
        "cdl_package CYGPKG_BOARD { cdl_option CYGHWR_MHZ { flavor data } }",
        hardware=True,
    )
    work.target("desk", "CYGPKG_BOARD", body="set_value CYGHWR_MHZ 48")
    work.template("default", "CYGPKG_LAMP")
    work.ecosconfig("new", "desk")


def get(work, *names):
    return work.ecosconfig("get", *names).stdout.splitlines()


def document(work, *words, status=0):
    found = json.loads(work.ecosconfig(*words, "--json", status=status).stdout)
    assert (found["format"], found["ok"]) == (1, status == 0)
    return found


def line_of(path, text):
    """FILE:LINE of the first line that has the text."""
    lines = path.read_text().splitlines()
    return f"{path}:{next(n for n, line in enumerate(lines, 1) if text in line)}"
