# shellcheck shell=sh
# Sourced from the repository's root: installs what the tests of the exports and of the wheel need, and
# makes a missing tool fail them. Afterwards ruff, mypy, maturin and pytest are on the PATH.

install_packages() {
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update -qq &&
        $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@"
}

install_tools() {
    { command -v gfortran && command -v c++ && command -v make; } >/dev/null ||
        install_packages gfortran g++ make || return
    python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv || return
    [ -x "$1/bin/pip" ] || python3 -m venv "$1" || return
    "$1/bin/pip" install --quiet --disable-pip-version-check -r .ci/requirements.txt
}

# Debian has no MFront, so it comes from conda-forge unless it is on the PATH.
install_mfront() {
    [ -x "$1/bin/mfront" ] && return
    command -v micromamba >/dev/null || {
        echo 'The tests need MFront 5.1: put it on the PATH, or install micromamba.' >&2
        return 1
    }
    micromamba create --yes --quiet --prefix "$1" --channel conda-forge mfront=5.1
}

if ! command -v mfront >/dev/null; then
    install_mfront "$PWD/target/mfront" || return
    export TFELHOME="$PWD/target/mfront"
    export PATH="$PATH:$TFELHOME/bin"
fi
environment=${VISCOGAP_VENV:-$PWD/target/venv}
install_tools "$environment" || return
export PATH="$environment/bin:$PATH"
export VISCOGAP_PYTHON="$environment/bin/python"
export VISCOGAP_REQUIRE_TOOLS=1
