# shellcheck shell=bash
# Completion of cdlkit's programs in bash.

_cdlkit() {
    local line=${COMP_LINE:0:COMP_POINT} words answer
    # COMP_WORDS is split at = and : too, so split the line afresh. A backslash may hide a blank.
    # shellcheck disable=SC2162
    read -a words <<<"$line"
    [[ $line != *[!\\]' ' ]] || words+=("")
    mapfile -t answer < <("${words[0]/#\~/$HOME}" --complete "${words[@]:1}" 2>/dev/null)
    COMPREPLY=("${answer[@]:1}")
    case ${answer[0]} in
    files) compopt -o default ;;
    directories) compopt -o dirnames ;;
    *) [[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace ;;
    esac
}

complete -F _cdlkit @programs@
