# Evaluates the CDL files named with commands that do nothing but run the bodies, and prints how
# many microseconds that took. No tool that hands every script to Tcl can be quicker.

foreach entity {cdl_package cdl_component cdl_option cdl_interface} {
    proc $entity {name body} {uplevel 1 $body}
}
foreach property {
    active_if calculated compile default_value define define_format define_header define_proc
    description display doc flavor hardware if_define implements include_dir include_files
    legal_values library make make_object no_define parent requires
} {
    proc $property args {}
}

proc script {name} {
    uplevel 1 [list source [file join [file dirname [info script]] $name]]
}

set start [clock microseconds]
foreach file $argv {
    source $file
}
puts [expr {[clock microseconds] - $start}]
