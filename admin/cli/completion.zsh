#compdef @programs@
# Completion of cdlkit's programs in zsh.

local -a answer
answer=(${(f)"$(${~${(Q)words[1]}} --complete "${(@Q)words[2,CURRENT]}" 2>/dev/null)"})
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
