# shellcheck shell=bash
# Sourced by the other scripts: moves to the checkout, and finds or installs what a build needs.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

if ! command -v cargo >/dev/null; then
    PATH="${CARGO_HOME:-$HOME/.cargo}/bin:$PATH"
fi
if ! command -v cargo >/dev/null; then
    echo "error: cargo is missing; install Rust with rustup, then run this again" >&2
    exit 2
fi

# Installs Debian packages, if that takes no password.
install_packages() {
    command -v apt-get >/dev/null || return 1
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    if [ "$(id -u)" != 0 ]; then
        sudo -n true 2>/dev/null || return 1
        apt=(sudo -n "${apt[@]}")
    fi
    echo "Installing $*" >&2
    "${apt[@]}" update >&2 || true
    "${apt[@]}" install -y --no-install-recommends "$@" >&2
}

has_z3() {
    [ -n "${Z3_LIBRARY_PATH_OVERRIDE:-}" ] || pkg-config --exists z3 2>/dev/null
}

# Runs a cargo command with Z3 if it is here or can be installed, and otherwise without it.
# FPSCAN_Z3=no goes without, and installs nothing.
cargo_with_what_is_here() {
    if [ "${FPSCAN_Z3:-}" != no ] && { has_z3 || install_packages libz3-dev pkg-config; }; then
        cargo "$@"
    else
        echo "note: building without Z3, and so without the paper and bitblast engines" >&2
        cargo "$1" --no-default-features "${@:2}"
    fi
}
