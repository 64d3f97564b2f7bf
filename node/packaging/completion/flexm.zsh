#compdef flexm
# Completion for flexm in zsh. The program itself says what may come next.

local answer
answer=$(${(Q)words[1]/#\~\//$HOME/} complete -- "${(@Q)words[2,CURRENT-1]/#\~\//$HOME/}" "$PREFIX" 2>/dev/null)
compset -P 1 '--*='

case $answer in
'') return 1 ;;
:files) _files ;;
:folders) _files -/ ;;
*)
    local -a choices=("${(@f)answer}")
    choices=("${(@)${(@)choices%$'\t'}/$'\t'/:}")
    _describe flexm choices
    ;;
esac
