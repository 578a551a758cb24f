#!/bin/sh
# Install what is missing, into .venv and through apt.
#   run   the product
#   dev   the product, and what its tests need
#   lock  only the tool that pins the requirements
# shellcheck disable=SC2046,SC2086  # package lists are split into words on purpose
set -eu
cd "$(dirname "$0")/.."

mode=${1:-run}
case $mode in
run | lock) apt_lists="scripts/apt-run.txt" ;;
dev) apt_lists="scripts/apt-run.txt scripts/apt-dev.txt" ;;
*) echo "usage: $0 [run|dev|lock]" >&2 && exit 2 ;;
esac
if [ "${OS:-}" = Windows_NT ]; then bin=.venv/Scripts; else bin=.venv/bin; fi

has() { command -v "$1" >/dev/null 2>&1; }

give_up() {
    printf '\n%s\n\n' "$1" >&2
    cat scripts/install-by-hand.txt >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Fails if a package could not be installed. Callers then check for what they need.
apt_install() {
    has apt-get && has dpkg-query || return 0
    missing=
    for package; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    if [ "$(id -u)" != 0 ] && ! has sudo; then
        echo "Ask an administrator to run: apt-get install$missing" >&2
        return 1
    fi
    echo "Installing with apt:$missing"
    # One unreachable source fails the update, though the others may have all we need.
    as_root apt-get update -qq || true
    offered=
    for package in $missing; do
        if apt-cache show "$package" 2>/dev/null | grep -q '^Filename:'; then
            offered="$offered $package"
        else
            echo "apt offers no $package here." >&2
        fi
    done
    [ -n "$offered" ] || return 1
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \
        --no-install-recommends -o DPkg::Lock::Timeout=120 $offered && [ "$offered" = "$missing" ]
}

new_enough() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }

find_python() {
    if [ -n "${PYTHON:-}" ]; then
        python=$PYTHON
        new_enough "$python" || give_up "PYTHON=$PYTHON is not Python 3.11 or newer."
        return
    fi
    for python in python3 python3.14 python3.13 python3.12 python3.11 python; do
        if new_enough "$python"; then return; fi
    done
    return 1
}

# A .venv holds its own path, so one that was moved or copied must be made again.
venv_works() {
    new_enough "$bin/python" || return 1
    [ ! -f .venv/made-in ] || [ "$(cat .venv/made-in)" = "$(pwd -P)" ] || return 1
    "$bin/python" -c 'import pip' 2>/dev/null || "$bin/python" -m ensurepip >/dev/null 2>&1
}

make_venv() {
    if ! find_python; then
        apt_install python3 || true
        find_python || give_up "No Python 3.11 or newer was found."
    fi
    if ! "$python" -c 'import ensurepip, venv' 2>/dev/null; then
        apt_install "$("$python" -c 'import sys; print("python3.%d-venv" % sys.version_info[1])')" ||
            true
    fi
    echo "Making .venv with $("$python" --version)"
    "$python" -m venv --clear .venv || give_up "Python could not make a virtual environment."
    pwd -P >.venv/made-in
}

pip_install() { "$bin/python" -m pip install --quiet --disable-pip-version-check "$@"; }

venv_works || make_venv

if [ "$mode" = lock ]; then
    has "$bin/uv" || pip_install uv
    exit
fi

stamp=.venv/installed-$mode
wanted=$(cat pyproject.toml "requirements/$mode.txt" $apt_lists scripts/setup.sh | cksum)
if [ -f "$stamp" ] && [ "$(cat "$stamp")" = "$wanted" ] && has "$bin/bellowsdesk"; then exit; fi
rm -f "$stamp"

apt_done=true
apt_install $(sed 's/#.*//' $apt_lists) || apt_done=false

echo "Installing requirements/$mode.txt"
pip_install --require-hashes -r "requirements/$mode.txt"
pip_install --no-deps --no-build-isolation --editable .
if "$bin/python" -m pip check | grep '^bellowsdesk ' >&2; then
    echo "requirements/ is behind pyproject.toml: run 'make lock'." >&2
    exit 1
fi

fault=$("$bin/python" -c 'import weasyprint' 2>&1) ||
    give_up "PDFs cannot be made yet: $(printf '%s\n' "$fault" | tail -n 1)"
if [ "$mode" = dev ] && ! has pdftotext; then give_up "The tests need Poppler's pdftotext."; fi

# Without a stamp, the next run tries the missing apt packages again.
if $apt_done; then echo "$wanted" >"$stamp"; fi
