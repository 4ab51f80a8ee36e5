# shellcheck shell=bash
# Runs in the guest. Takes "NUMBER\0SCRIPT\0" from the host and answers
# "NUMBER\0STATUS\0OUTPUT\0ERRORS\0". Starting a program is slow under emulation, so it starts none.
export PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin HOME=/root LANG=C.UTF-8
export DEBIAN_FRONTEND=noninteractive
mkdir -p /run/agent
cd /root || exit
exec 3<>/dev/vport0p1
printf '%s\0' 0 0 ready "" >&3

answer() {
    local files=/run/agent/$1 status output errors
    (
        set -e
        eval "$2"
    ) </dev/null >"$files.out" 2>"$files.err" 3>&-
    status=$?
    IFS= read -rd '' output <"$files.out"
    IFS= read -rd '' errors <"$files.err"
    printf '%s\0' "$1" "$status" "$output" "$errors" >&3
}

# In the background, so that a script that hangs fails only its own test.
while IFS= read -rd '' number <&3 && IFS= read -rd '' script <&3; do
    answer "$number" "$script" &
done
