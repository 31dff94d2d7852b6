# shellcheck shell=bash
# How the scripts that use fresh roots wait and fail.

fail() {
  echo "$0: $*" >&2
  exit 1
}

# wait_for SECONDS WHAT PROCESS COMMAND...: repeats the command until it succeeds, while the process lives.
wait_for() {
  local end=$((SECONDS + $1))
  until "${@:4}"; do
    kill -0 "$3" 2>/dev/null || fail "the program ended before $2"
    ((SECONDS < end)) || fail "$1 seconds passed without $2"
    sleep 0.5
  done
}

# has_lines COUNT PATTERN FILE
has_lines() { [[ -f $3 ]] && (($(grep -c "$2" "$3") >= $1)); }
