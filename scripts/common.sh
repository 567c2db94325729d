# shellcheck shell=bash
# Shared by the set-up scripts.

export PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"
QUEST_CACHE="${XDG_CACHE_HOME:-$HOME/.cache}/quest"
export QUEST_CACHE

have() { command -v "$1" >/dev/null 2>&1; }

fail() {
    echo "error: $*" >&2
    exit 1
}

# Installs those of the named Debian packages that are missing.
apt_install() {
    have apt-get || fail "please install these, or your system's equivalents: $*"
    local absent=() package as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || absent+=("$package")
    done
    [ ${#absent[@]} -gt 0 ] || return 0
    [ "$(id -u)" -eq 0 ] || as_root=(sudo)
    echo "Installing ${absent[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${absent[@]}" >&2
}
