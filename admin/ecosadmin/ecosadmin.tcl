#!/usr/bin/env tclsh
# For scripts that call the tool by its old name: runs ecosadmin with the same arguments.

proc shell_word {text} {
    return '[string map {' {'\''}} $text]'
}

set home [file dirname [file normalize [info script]]]
set program [file join $home ecosadmin]
if {![file isfile $program]} {
    set program ecosadmin
}

# Like the original, a copy that lies in a repository works on that one unless told otherwise.
if {![info exists env(ECOS_REPOSITORY)] && [file exists [file join $home ecos.db]]} {
    set env(ECOS_REPOSITORY) $home
}

# Tcl's exec would take an argument such as ">x" for a redirection, so a shell gets them quoted.
set command "exec [shell_word $program]"
foreach word $argv {
    append command " " [shell_word $word]
}
exit [catch {exec sh -c $command <@ stdin >@ stdout 2>@ stderr}]
