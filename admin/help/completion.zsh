#compdef @programs@
# Completion of cdlkit's programs in zsh.

local -a answer
answer=(${(f)"$('@helpdir@/complete' "${(@Q)words[1,CURRENT]}")"})
compset -P '-*='
case $answer[1] in
files) _files ;;
directories) _files -/ ;;
*)
    shift answer
    compadd -S '' -- ${(M)answer:#*=}
    compadd -- ${answer:#*=}
    ;;
esac
