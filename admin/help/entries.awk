# Turns a program's --help into lines of KIND, FORM and SUMMARY, with tabs between them.
# KIND is command, flag, or text for a line of description. Man pages and completion are
# made from these lines, so a new command or flag needs only its place in the program's table.

/^Usage:/ || /^$/ { next }
tolower($0) ~ /^ *commands( are)?:$/ { kind = "command"; next }
tolower($0) ~ /^ *(options|qualifiers)( are)?:$/ { kind = "flag"; next }

{
    indented = sub(/^ +/, "")
    if (!kind) {
        print "text\t-\t" $0
    } else if (form != "") {
        print kind "\t" form "\t" $0
        form = ""
    } else if (indented && match($0, / +: |   */)) {
        print kind "\t" substr($0, 1, RSTART - 1) "\t" substr($0, RSTART + RLENGTH)
    } else if (indented) {
        form = $0 # too wide for its column: the summary is on the next line
    }
}
