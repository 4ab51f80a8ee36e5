# shellcheck shell=bash
# Bash completion for altair-pci. Commands and options come from the program's own help.

_altair_pci_words() {
    local program=$1 command=$2 current=$3 previous=$4
    if [ "$COMP_CWORD" = 1 ] || [ "$command" = help ]; then
        "$program" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'
        echo help --help --version
        return
    fi
    case $previous in
    --plant) echo lawn sun ;;
    --format) echo table csv home-assistant telegraf ;;
    --tones) echo mits early kansas-city ;;
    --stop-bits) echo 1 2 ;;
    *)
        if [[ $current = -* ]]; then
            "$program" "$command" --help | sed '/^Example/,$d' |
                grep -oE -- '(^  (-., |    )?|\[)--[a-z-]+' | grep -oE -- '--[a-z-]+'
            echo --help
        elif [ "$command" = tape ] && [ "$COMP_CWORD" = 2 ]; then
            echo encode decode info
        fi
        ;;
    esac
}

# With nothing to offer, bash completes file names.
_altair_pci() {
    local words
    words=$(_altair_pci_words "${1/#\~/$HOME}" "${COMP_WORDS[1]}" "$2" "$3" 2>/dev/null)
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}

complete -o default -F _altair_pci altair-pci
