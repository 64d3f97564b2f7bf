# shellcheck shell=bash
# Completion for flexm in bash. The program itself says what may come next.

_flexm() {
    # Bash breaks --format=csv into three words; the program wants the one that was typed.
    local words=() index word joins=
    for ((index = 1; index <= COMP_CWORD; index++)); do
        word=${COMP_WORDS[index]}
        if [[ ${#words[@]} -gt 0 && ($word == [=:] || $joins) ]]; then
            words[-1]+=$word
        else
            words+=("${word/#\~\//$HOME/}")
        fi
        joins=
        [[ $word != [=:] ]] || joins=yes
    done

    local answer
    answer=$("${1/#\~\//$HOME/}" complete -- "${words[@]}" 2>/dev/null)
    COMPREPLY=()
    case $answer in
    '') ;;
    :files) compopt -o default ;;
    :folders) compopt -o dirnames ;;
    *) mapfile -t COMPREPLY < <(cut -f 1 <<<"$answer") ;;
    esac
}

complete -F _flexm flexm
